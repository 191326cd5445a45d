//! The tables of imports and exports of a loaded executable or library, as the PE format lays them out.

use std::ffi::{CStr, OsString, c_char};
use std::os::windows::ffi::OsStringExt;
use std::path::PathBuf;

use crate::win32::api::*;

/// An image that stays loaded while it is used: either the loader's lock is held, or its code is on the stack.
#[derive(Clone, Copy, PartialEq)]
pub struct Image {
    pub base: Module,
}

const EXPORTS: u32 = 0;
const IMPORTS: u32 = 1;
/// The size of the code that `jump_to` returns.
const JUMP_BYTES: usize = 16;

/// Returns the machine code of `jmp [rip]`, followed by the address that it reads.
fn jump_to(address: usize) -> [u8; JUMP_BYTES] {
    let mut code = [0; JUMP_BYTES];
    code[..2].copy_from_slice(&[0xFF, 0x25]);
    code[6..14].copy_from_slice(&address.to_le_bytes());
    code
}

/// Writes to memory that is protected. It may share its page with code that is running.
///
/// # Safety
/// The address must hold a `T`.
unsafe fn overwrite<T>(address: usize, value: T) {
    let mut protection = 0;
    unsafe {
        if VirtualProtect(
            address,
            size_of::<T>(),
            PAGE_EXECUTE_READWRITE,
            &mut protection,
        ) != 0
        {
            (address as *mut T).write_unaligned(value);
            VirtualProtect(address, size_of::<T>(), protection, &mut protection);
        }
    }
}

impl Image {
    pub fn named(name: &CStr) -> Option<Self> {
        let base = unsafe { GetModuleHandleA(name.as_ptr()) };
        (base != 0).then_some(Self { base })
    }

    pub fn around(address: usize) -> Option<Self> {
        const FROM_ADDRESS: u32 = 0x4;
        const UNCHANGED_REFCOUNT: u32 = 0x2;

        let mut base = 0;
        (unsafe { GetModuleHandleExW(FROM_ADDRESS | UNCHANGED_REFCOUNT, address, &mut base) } != 0)
            .then_some(Self { base })
    }

    pub fn all() -> impl Iterator<Item = Self> {
        const MAX_IMAGES: usize = 4096;

        let mut bases = vec![0; MAX_IMAGES];
        unsafe {
            K32EnumProcessModules(
                GetCurrentProcess(),
                bases.as_mut_ptr(),
                size_of_val(&bases[..]) as u32,
                &mut 0,
            )
        };
        bases
            .into_iter()
            .take_while(|&base| base != 0)
            .map(|base| Self { base })
    }

    pub fn path(self) -> PathBuf {
        const MAX_LENGTH: u32 = 1 << 15;

        let mut name = vec![0; MAX_LENGTH as usize];
        let length = unsafe { GetModuleFileNameW(self.base, name.as_mut_ptr(), MAX_LENGTH) };
        OsString::from_wide(&name[..length as usize]).into()
    }

    pub fn export(self, name: &CStr) -> usize {
        unsafe { GetProcAddress(self.base, name.as_ptr()) }
    }

    fn address(self, offset: u32) -> usize {
        self.base + offset as usize
    }

    fn read<T: Copy>(self, offset: u32) -> T {
        // SAFETY: every offset comes from the image's own headers, which the loader has already followed.
        unsafe { (self.address(offset) as *const T).read_unaligned() }
    }

    /// Returns the offsets that one of the header's data directories covers. They are none in a 32-bit image.
    fn directory(self, index: u32) -> std::ops::Range<u32> {
        const PE32_PLUS: u16 = 0x20B;

        let optional_header = self.read::<u32>(0x3C) + 24;
        if self.read::<u16>(optional_header) != PE32_PLUS
            || self.read::<u32>(optional_header + 108) <= index
        {
            return 0..0;
        }
        let [start, size]: [u32; 2] = self.read(optional_header + 112 + 8 * index);
        start..start + size
    }

    /// Gives each import that has the first address of a pair the second instead.
    pub fn replace_imports(self, replacements: &[(usize, usize)]) {
        const DESCRIPTOR_BYTES: usize = 20;

        let tables = self
            .directory(IMPORTS)
            .step_by(DESCRIPTOR_BYTES)
            .map(|descriptor| self.read::<u32>(descriptor + 16));
        for table in tables.take_while(|&table| table != 0) {
            for slot in (table..)
                .step_by(size_of::<usize>())
                .take_while(|&slot| self.read::<usize>(slot) != 0)
            {
                if let Some(&(_, new)) = replacements
                    .iter()
                    .find(|(old, _)| *old == self.read::<usize>(slot))
                {
                    unsafe { overwrite(self.address(slot), new) };
                }
            }
        }
    }

    /// Calls `replace` with the name and the address of each export, and exports the address that it returns instead.
    pub fn replace_exports(self, mut replace: impl FnMut(&[u8], usize) -> Option<usize>) {
        let directory = self.directory(EXPORTS);
        if directory.is_empty() {
            return;
        }
        let [count, addresses, names, ordinals]: [u32; 4] = self.read(directory.start + 24);

        // An export is an offset of 32 bits, so each leads to a jump that lies a little above the image.
        let size = count as usize * JUMP_BYTES;
        let Some(jumps) = self.allocate_above(size) else {
            return;
        };
        for index in 0..count {
            let name = unsafe {
                CStr::from_ptr(self.address(self.read(names + 4 * index)) as *const c_char)
            };
            let slot = addresses + 4 * u32::from(self.read::<u16>(ordinals + 2 * index));
            let jump = jumps + index as usize * JUMP_BYTES;
            if let Some(new) = replace(name.to_bytes(), self.export(name)) {
                unsafe {
                    (jump as *mut [u8; JUMP_BYTES]).write(jump_to(new));
                    overwrite(self.address(slot), (jump - self.base) as u32);
                }
            }
        }
        unsafe {
            VirtualProtect(jumps, size, PAGE_EXECUTE_READ, &mut 0);
            FlushInstructionCache(GetCurrentProcess(), jumps, size);
        }
    }

    fn allocate_above(self, size: usize) -> Option<usize> {
        const GRANULARITY: usize = 1 << 16;

        (self.base..self.base + i32::MAX as usize - size)
            .step_by(GRANULARITY)
            .map(|address| unsafe {
                VirtualAlloc(
                    address,
                    size,
                    MEM_COMMIT_AND_RESERVE,
                    PAGE_EXECUTE_READWRITE,
                )
            })
            .find(|&address| address != 0)
    }
}
