//! A memoisation table that can hold keys and values of any type.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::hash::Hash;

use diagnostics::Result;
use rustc_hash::FxHashMap;

/// Holds one hash map per pair of key and value types, so any module can cache its results here
/// without this module knowing their types.
#[derive(Default)]
pub struct Memo(RefCell<FxHashMap<TypeId, Box<dyn Any>>>);

impl Memo {
    /// Returns the value for `key`, calling `make` on first use. `make` may itself use this memo.
    /// Errors are not cached.
    pub fn get_or_make<K, V>(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<V>
    where
        K: Hash + Eq + 'static,
        V: Clone + 'static,
    {
        if let Some(value) = self.with_map(|map: &mut FxHashMap<K, V>| map.get(&key).cloned()) {
            return Ok(value);
        }

        let value = make()?;
        self.with_map(|map| map.insert(key, value.clone()));
        Ok(value)
    }

    fn with_map<K: 'static, V: 'static, T>(
        &self,
        work: impl FnOnce(&mut FxHashMap<K, V>) -> T,
    ) -> T {
        let mut maps = self.0.borrow_mut();
        let map = maps
            .entry(TypeId::of::<FxHashMap<K, V>>())
            .or_insert_with(|| Box::new(FxHashMap::<K, V>::default()));
        work(
            map.downcast_mut()
                .expect("each map is kept under its own type"),
        )
    }
}
