//! Every public item, by its public path and with its type. The compiler is the judge: this file stops compiling
//! when an item goes, or changes in a way that could break a program. Additions pass.
//!
//! A generic function is named from within a function that has the released bounds, so a stricter bound fails.
#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{Read, Write};
use std::ops::{Deref, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use ozflow::editing::{self, Outline, TokenClass};
use ozflow::{
    BigInt, Builder, Engine, Entry, Error, ErrorKind, Findings, Handle, Interrupter, List, Progress, Record,
    Runtime, Sender, Source, Stats, Stream, TraceFormat, Value, Variable, Wait,
};

type Result<T, E = Error> = std::result::Result<T, E>;

/// `[Type, ...]: Trait + ...;`
macro_rules! implement {
    ($([$($type:ty),*]: [$($bounds:tt)*];)*) => {$(
        const _: () = {
            const fn implements<T: $($bounds)*>() {}
            $(implements::<$type>();)*
        };
    )*};
}

/// `path: type;`
macro_rules! have_types {
    ($($item:path: $type:ty;)*) => {$(let _: $type = $item;)*};
}

implement! {
    [BigInt, Engine, Entry, Error, ErrorKind, Findings, Handle, Interrupter, List, Outline, Progress, Record, Runtime]:
        [Send + Sync + Unpin + 'static];
    [Sender, Source, Stats, Stream, TokenClass, TraceFormat, Value, Variable, Wait]: [Send + Sync + Unpin + 'static];
    [BigInt, Engine, ErrorKind, Outline, Progress, Source, Stats, TokenClass, TraceFormat]: [UnwindSafe + RefUnwindSafe];
    [Builder]: [Default + Send + Unpin + 'static];
    [BigInt, Error, Findings, Handle, List, Outline, Progress, Record, Sender, Source, Value, Variable]: [Clone + Debug];
    [Engine, ErrorKind, Stats, TokenClass, TraceFormat]: [Copy + Debug];
    [Entry, Stream, Wait]: [Debug];
    [Interrupter]: [Clone];
    [BigInt, Outline, Progress, TokenClass]: [Eq];
    [Engine, ErrorKind, TraceFormat]: [Eq + Hash];
    [Engine, Outline]: [Default];
    [BigInt, Value]: [Display];
    [Error]: [std::error::Error];
    [Findings]: [From<Error>];
    [Source]: [From<String> + for<'a> From<&'a str>];
    [List]: [Deref<Target = [Value]>];
    [&List]: [IntoIterator<Item = &'static Value, IntoIter = std::slice::Iter<'static, Value>>];
    [Stream]: [Iterator<Item = Result<Value>>];
    [Wait]: [Future<Output = Result<Value>>];
    [Handle]: [IntoFuture<IntoFuture = Wait>];
    [Value]: [PartialEq + From<()> + From<Error> + for<'a> From<&'a str>];
    [Value]: [for<'a> From<&'a Variable> + for<'a> From<&'a Handle>];
    [i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, f64, bool, char, String, List, Record, Variable, Handle]:
        [Into<Value> + TryFrom<Value, Error = Error> + for<'a> TryFrom<&'a Value, Error = Error>];
}

const _: () = {
    have_types! {
        Builder::workers: fn(Builder, usize) -> Builder;
        Builder::seed: fn(Builder, u64) -> Builder;
        Builder::max_steps: fn(Builder, u64) -> Builder;
        Builder::max_memory: fn(Builder, usize) -> Builder;
        Builder::nursery: fn(Builder, usize) -> Builder;
        Builder::timeout: fn(Builder, Duration) -> Builder;
        Builder::keep_going: fn(Builder, bool) -> Builder;
        Builder::functional: fn(Builder, bool) -> Builder;
        Builder::show_suspended: fn(Builder, bool) -> Builder;
        Builder::colour: fn(Builder, bool) -> Builder;
        Builder::interactive: fn(Builder, bool) -> Builder;
        Builder::strings: fn(Builder, bool) -> Builder;
        Builder::engine: fn(Builder, Engine) -> Builder;
        Builder::build: fn(Builder) -> Result<Runtime>;

        Runtime::builder: fn() -> Builder;
        Runtime::finish: fn(&Runtime) -> Result<()>;
        Runtime::has_stopped: fn(&Runtime) -> bool;
        Runtime::interrupter: fn(&Runtime) -> Interrupter;
        Runtime::stats: fn(&Runtime) -> Stats;
        Runtime::stop_busy_threads: fn(&Runtime) -> bool;
        Runtime::variable: fn(&Runtime) -> Variable;
        Runtime::global: fn(&Runtime, &str) -> Result<Handle>;
        Runtime::completions: fn(&Runtime, &str) -> Vec<String>;
        Runtime::threads: fn(&Runtime) -> Result<String>;
        Interrupter::interrupt: fn(&Interrupter);

        Entry::wait: fn(&Entry) -> Result<Value>;
        Entry::value: fn(&Entry) -> Handle;
        Entry::settle: fn(&Entry, Duration) -> Result<Progress>;
        Entry::settle_with_timers: fn(&Entry, Duration) -> Result<Progress>;
        Entry::detach: fn(&Entry);
        Entry::stop: fn(&Entry);

        Error::kind: fn(&Error) -> ErrorKind;
        Error::exception: fn(&Error) -> Option<&Value>;
        Error::report: fn(&Error, bool) -> String;
        Error::summary: fn(&Error) -> String;
        Findings::is_refused: fn(&Findings) -> bool;
        Findings::report: fn(&Findings, bool) -> String;
        Findings::to_json: fn(&Findings) -> String;

        Handle::wait: fn(&Handle) -> Result<Value>;
        Handle::wait_timeout: fn(&Handle, Duration) -> Result<Option<Value>>;
        Handle::peek: fn(&Handle) -> Result<Value>;
        Handle::partial: fn(Handle) -> Handle;
        Handle::port: fn(&Handle) -> Result<Sender>;
        Handle::stream: fn(Handle) -> Stream;
        Handle::variable: fn(&Handle) -> Variable;
        Variable::handle: fn(&Variable) -> &Handle;
        Variable::into_handle: fn(Variable) -> Handle;
        Variable::into_sender: fn(Variable) -> Sender;

        Value::atom: fn(&str) -> Value;
        Value::as_atom: fn(&Value) -> Option<&str>;
        Value::parse_int: fn(&str) -> Option<Value>;
        Record::label: fn(&Record) -> &Value;
        Record::get: for<'a> fn(&'a Record, &str) -> Option<&'a Value>;

        editing::is_incomplete: fn(&str) -> bool;
        editing::highlight: fn(&str) -> Vec<(Range<usize>, TokenClass)>;
        editing::outline: fn(&str) -> Option<Outline>;

        Value::Int: fn(i64) -> Value;
        Value::BigInt: fn(BigInt) -> Value;
        Value::Float: fn(f64) -> Value;
        Value::Bool: fn(bool) -> Value;
        Value::Atom: fn(Arc<str>) -> Value;
        Value::Bytes: fn(Arc<[u8]>) -> Value;
        Value::List: fn(List) -> Value;
        Value::Record: fn(Record) -> Value;
        Value::Variable: fn(Variable) -> Value;
        Value::Handle: fn(Handle) -> Value;
        ErrorKind::Exit: fn(i32) -> ErrorKind;
        Progress::Waiting: fn(String) -> Progress;
        Progress::Suspended: fn(String) -> Progress;
    }
};

fn _plain_variants() -> (Value, [Progress; 2], [ErrorKind; 11]) {
    use ErrorKind::*;
    let kinds = [
        Refused,
        Uncaught,
        Deadlock,
        MemoryLimit,
        StepLimit,
        Timeout,
        Interrupted,
        Stopped,
        Io,
        Conversion,
        Internal,
    ];
    (Value::Unit, [Progress::Running, Progress::Ended], kinds)
}

fn _fields(stats: Stats, outline: Outline) {
    let _: usize = stats.workers;
    let _: [u64; 3] = [stats.threads, stats.suspensions, stats.steals];
    let _: [u64; 3] = [stats.minor_collections, stats.major_collections, stats.copied_bytes];
    let _: [Duration; 2] = [stats.total_pause, stats.longest_pause];
    let _: (Vec<String>, Option<Range<usize>>, bool) =
        (outline.names, outline.separator, outline.is_application);
}

fn _taking_source<S: Into<Source>, Name: Into<String>, Bytes: AsRef<[u8]>, P: AsRef<Path>>() {
    have_types! {
        Source::new: fn(Name, Bytes) -> Source;
        Source::open: fn(P) -> Result<Source>;
        Builder::check: fn(Builder, S) -> Findings;
        Builder::kernel: fn(Builder, S) -> Result<String>;
        Builder::trace: fn(Builder, S, TraceFormat) -> Result<()>;
        Runtime::run: fn(&Runtime, S) -> Result<()>;
        Runtime::feed: fn(&Runtime, S) -> Result<Entry>;
        Runtime::kernel: fn(&Runtime, S) -> Result<String>;
    }
}

fn _taking_connections<Words, Input, Output, Viewer>()
where
    Words: IntoIterator<Item: Into<String>>,
    Input: Read + Send + 'static,
    Output: Write + Send + 'static,
    Viewer: FnMut(&[String], usize) + Send + 'static,
{
    have_types! {
        Builder::arguments: fn(Builder, Words) -> Builder;
        Builder::stdin: fn(Builder, Input) -> Builder;
        Builder::stdout: fn(Builder, Output) -> Builder;
        Builder::stderr: fn(Builder, Output) -> Builder;
        Builder::live_browser: fn(Builder, Viewer) -> Builder;
    }
}

fn _taking_values<'a, const N: usize, A, B, Items, Fields, Function>()
where
    A: Into<Value>,
    B: Into<Value>,
    Items: IntoIterator<Item = A>,
    Fields: IntoIterator<Item = (&'a str, A)>,
    Function: Fn([Value; N]) -> Result<A, Value> + Send + Sync + 'static,
{
    have_types! {
        Runtime::define: fn(&Runtime, &str, A) -> Result<()>;
        Runtime::register::<N, A>: fn(&Runtime, &str, Function) -> Result<()>;
        Handle::call: fn(&Handle, Items) -> Handle;
        Variable::bind: fn(Variable, A) -> Result<()>;
        Sender::send: fn(&Sender, A) -> Result<()>;
        Value::list: fn(Items) -> Value;
        Value::tuple: fn(&str, Items) -> Value;
        Value::record: fn(&str, Fields) -> Value;
        Value::from: fn(Vec<A>) -> Value;
        Value::from: fn((A, B)) -> Value;
    }
}

fn _giving_values<A: TryFrom<Value, Error = Error>, B: TryFrom<Value, Error = Error>>() {
    have_types! {
        TryFrom::try_from: fn(Value) -> Result<Vec<A>>;
        TryFrom::try_from: fn(Value) -> Result<(A, B)>;
    }
}

fn _fields_of(record: &Record) -> impl ExactSizeIterator<Item = &Value> + DoubleEndedIterator + Send + Sync {
    record.fields()
}

fn _entries_of(
    record: &Record,
) -> impl ExactSizeIterator<Item = (&Value, &Value)> + DoubleEndedIterator + Send + Sync {
    record.entries()
}

/// A program may cast these to numbers.
#[test]
fn plain_enums_keep_their_order() {
    use TokenClass::*;
    let classes = [Keyword, Variable, Atom, Number, String, Comment, Directive, Symbol, Invalid];
    assert_eq!(classes.map(|class| class as u8), [0, 1, 2, 3, 4, 5, 6, 7, 8]);
    assert_eq!(
        [Engine::Fast, Engine::Machine, Engine::Interpreter, Engine::Native].map(|engine| engine as u8),
        [0, 1, 2, 3]
    );
    assert_eq!(
        [TraceFormat::Text, TraceFormat::Json, TraceFormat::Html].map(|format| format as u8),
        [0, 1, 2]
    );
}
