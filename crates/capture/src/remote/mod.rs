//! OpenGL in the program's own context, while one of its threads is stopped.
//!
//! A round trip to the recorder costs far more than a call. So a call with no result waits to go with the next that has
//! one, and the queries of one draw are all made at once at the next.

mod call;
mod link;

use crate::site::Site;
pub(crate) use call::call;
pub use call::{IntoArgument, Out, Reply};
pub use link::Link;
use recorder::constants::*;
use recorder::protocol::Caller;
use recorder::protocol::{Answer, Bytes, Call, MAX_BYTES, Request};
use recorder::{Function, functions};
use rustc_hash::FxHashMap;

/// A call that only reads a little state, such as `glGetIntegerv`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Query {
    function: Function,
    /// The arguments before the output.
    arguments: [u32; 3],
    /// The texture unit that must be active.
    unit: Option<u32>,
}

impl Query {
    /// The size of the largest state that a query returns, which is a matrix.
    const BYTES: usize = 64;

    fn new(function: Function, given: &[u32], unit: Option<u32>) -> Self {
        let mut arguments = [0; 3];
        arguments[..given.len()].copy_from_slice(given);
        Self {
            function,
            arguments,
            unit,
        }
    }

    fn to_call(self) -> Call {
        let outputs = self.function.pointers().count();
        let inputs = self.arguments[..self.function.parameters().count() - outputs]
            .iter()
            .map(|argument| argument.into_argument());
        Call {
            function: self.function,
            arguments: inputs
                .chain((0..outputs).map(|_| Out(Self::BYTES).into_argument()))
                .collect(),
        }
    }
}

/// The context that is current on the stopped thread. Whoever changes its state must put it back before the next query.
pub struct Gl<'a> {
    link: &'a mut Link,
    queued: Vec<Call>,
    /// The reply to each query, and whether it has been used in this stop.
    known: FxHashMap<Query, (Reply, bool)>,
    /// Whether the program's debug output was on, once it has been switched off.
    had_debug_output: Option<bool>,
}

impl<'a> Gl<'a> {
    /// While the program compiles a display list, only calls that are never compiled into one may be made.
    pub fn new(link: &'a mut Link, is_compiling_list: bool) -> Self {
        Self {
            link,
            queued: Vec::new(),
            known: FxHashMap::default(),
            had_debug_output: is_compiling_list.then_some(false),
        }
    }

    /// Whether the process has gone, so that the replies mean nothing.
    pub fn is_broken(&self) -> bool {
        self.link.is_broken()
    }

    /// Makes a call whose result does not matter.
    pub fn run(&mut self, call: Call) {
        self.queued.push(call);
    }

    pub fn ask(&mut self, call: Call) -> Reply {
        self.ask_all([call]).pop().unwrap_or_default()
    }

    /// Makes some calls, and returns a reply for each.
    pub fn ask_all(&mut self, asked: impl IntoIterator<Item = Call>) -> Vec<Reply> {
        // The errors of tesslab's own calls must not reach the program's debug callback.
        let mut calls = match self.had_debug_output {
            None => vec![
                call!(glIsEnabled(DEBUG_OUTPUT)),
                call!(glDisable(DEBUG_OUTPUT)),
            ],
            Some(_) => Vec::new(),
        };
        calls.append(&mut self.queued);
        let first_asked = calls.len();
        calls.extend(asked);
        let count = calls.len();

        self.link.send(&Request::Calls { calls });
        let mut replies: Vec<Reply> = self
            .link
            .receive::<Vec<Answer>>()
            .unwrap_or_default()
            .into_iter()
            .map(Reply::from)
            .collect();
        replies.resize(count, Reply::default());
        self.had_debug_output
            .get_or_insert_with(|| replies[0].is_true());
        replies.split_off(first_asked)
    }

    /// Reads the program's memory. The result is shorter than `length` only at a null address or after a failure.
    pub fn read(&mut self, address: u64, length: usize) -> Vec<u8> {
        if length > MAX_BYTES {
            return Vec::new();
        }
        self.fetch(&Request::Read {
            address,
            length: length as u32,
        })
    }

    pub fn read_values<T: bytemuck::Pod>(&mut self, address: u64, count: usize) -> Vec<T> {
        bytemuck::pod_collect_to_vec(&self.read(address, count.saturating_mul(size_of::<T>())))
    }

    pub fn read_string(&mut self, address: u64) -> Vec<u8> {
        self.fetch(&Request::ReadString { address })
    }

    /// Returns the place in the program that made the stopped call.
    pub fn caller(&mut self) -> Option<Site> {
        self.link.send(&Request::Caller);
        let Caller { module, offset } = self.link.receive()?;
        Some(Site {
            module: String::from_utf8(module.0)
                .ok()
                .filter(|path| !path.is_empty())?
                .into(),
            offset,
        })
    }

    fn fetch(&mut self, request: &Request) -> Vec<u8> {
        self.link.send(request);
        self.link.receive::<Bytes>().unwrap_or_default().0
    }

    /// Makes in one round trip the queries that are likely to be needed.
    pub fn prefetch(&mut self, queries: &[Query]) {
        let has_units = queries.iter().any(|query| query.unit.is_some());
        let active = if has_units {
            self.uint(ACTIVE_TEXTURE)
        } else {
            0
        };
        let mut calls = Vec::new();
        let mut positions = Vec::new();
        for query in queries {
            calls.extend(
                query
                    .unit
                    .map(|unit| call!(glActiveTexture(TEXTURE0 + unit))),
            );
            positions.push(calls.len());
            calls.push(query.to_call());
            calls.extend(query.unit.map(|_| call!(glActiveTexture(active))));
        }
        let mut replies = self.ask_all(calls);
        for (&query, position) in queries.iter().zip(positions) {
            self.known
                .entry(query)
                .or_insert((std::mem::take(&mut replies[position]), false));
        }
    }

    /// Returns the queries that this stop has needed so far.
    pub fn used_queries(&self) -> Vec<Query> {
        self.known
            .iter()
            .filter(|(_, (_, is_used))| *is_used)
            .map(|(&query, _)| query)
            .collect()
    }

    /// Forgets the replies so far, after a change of state that is meant to last.
    pub fn forget(&mut self) {
        self.known.clear();
    }

    fn cached(&mut self, query: Query) -> &Reply {
        if !self.known.contains_key(&query) {
            self.prefetch(&[query]);
        }
        let (reply, is_used) = self.known.entry(query).or_default();
        *is_used = true;
        reply
    }

    /// Calls a function whose last parameter, if it is a pointer, receives some state.
    pub fn query(&mut self, function: Function, arguments: &[u32]) -> &Reply {
        self.cached(Query::new(function, arguments, None))
    }

    /// Makes a query while a texture unit is active.
    pub fn query_unit(&mut self, unit: u32, function: Function, arguments: &[u32]) -> &Reply {
        self.cached(Query::new(function, arguments, Some(unit)))
    }

    /// Returns an integer or an enumerant, or `None` if this context has no such state.
    pub fn try_uint(&mut self, name: u32) -> Option<u32> {
        let reply = self.query(functions::glGetIntegerv, &[name]);
        reply.is_ok.then(|| reply.uint())
    }

    pub fn uint(&mut self, name: u32) -> u32 {
        self.try_uint(name).unwrap_or(0)
    }

    pub fn indexed(&mut self, name: u32, index: u32) -> &Reply {
        self.query(functions::glGetIntegeri_v, &[name, index])
    }

    pub fn floats<const N: usize>(&mut self, name: u32) -> [f32; N] {
        self.query(functions::glGetFloatv, &[name]).values()
    }

    pub fn float(&mut self, name: u32) -> f32 {
        self.floats::<1>(name)[0]
    }

    pub fn is_es(&mut self) -> bool {
        let version = self.query(functions::glGetString, &[VERSION]).result;
        self.read_string(version).starts_with(b"OpenGL ES")
    }

    pub fn is_enabled(&mut self, capability: u32) -> bool {
        self.query(functions::glIsEnabled, &[capability]).is_true()
    }

    /// Returns the label that the program has given to an object, which is empty if there is none.
    pub fn label(&mut self, identifier: u32, name: u32) -> String {
        const LENGTH: usize = 256;
        self.ask(call!(glGetObjectLabel(
            identifier,
            name,
            LENGTH,
            0,
            Out(LENGTH)
        )))
        .text_at(0)
    }

    /// Makes a new object with one of the `glGen…` functions.
    pub fn generate(&mut self, function: Function) -> u32 {
        self.ask(Call {
            function,
            arguments: vec![1.into_argument(), Out(4).into_argument()],
        })
        .uint()
    }

    /// Deletes an object with one of the `glDelete…` functions that take an array.
    pub fn delete(&mut self, function: Function, name: u32) {
        self.run(Call {
            function,
            arguments: vec![1.into_argument(), name.to_le_bytes()[..].into_argument()],
        });
    }

    /// Lets the program go on. If `arguments` is not empty, it replaces those of the call that is about to be made.
    pub fn resume(mut self, phase: u8, arguments: Vec<u64>) {
        if self.had_debug_output == Some(true) {
            self.run(call!(glEnable(DEBUG_OUTPUT)));
        }
        if !self.queued.is_empty() {
            self.had_debug_output = Some(false);
            self.ask_all([]);
        }
        self.link.send(&Request::Resume { phase, arguments });
    }
}
