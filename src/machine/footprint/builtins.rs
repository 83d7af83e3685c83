//! What each built-in has to do with other threads, beyond waiting for its arguments and binding its result.
//!
//! Built-ins are listed one by one. One that is not listed is [`Role::Unknown`], and a run that calls it proves nothing.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::kernel::Primitive;
use crate::store::Value;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    /// It uses no state, and looks no deeper than the top of its arguments.
    Shallow,
    /// It uses no state, but may read lists, texts and other parts of its arguments.
    Deep,
    /// It does what this operator does.
    Operator(Primitive),
    /// It unifies its first two arguments.
    Unify,
    /// `Label(F:X ...) = Record`
    UnifyOpen,
    /// It waits for its argument without making that needed.
    WaitQuiet,
    MakeNeeded,
    TestNeed,
    /// Its result depends on whether its arguments are bound just now.
    Test,
    /// The same for all their parts.
    TestDeep,
    /// It reads or writes the state of its first argument, or of the last.
    ReadAll,
    WriteAll,
    /// The same for the part that its second argument names.
    ReadPart,
    WritePart,
    NewPort,
    Send,
    NewTurn,
    EnterTurn,
    LeaveTurn,
    NewName,
    /// It writes its argument as that stands, after the browsed values that are complete.
    Show,
    /// The same for a virtual string, whose pieces it waits for.
    ShowText,
    /// It hands its last argument to the browser.
    Browse,
    /// It writes all browsed values as they stand, or ends the program.
    Flush,
    Random,
    SeedRandom,
    /// It reads a property, of which some are measurements.
    Property,
    /// Any step of another thread may matter to it, or be changed by it.
    Everything,
    /// What it gives comes from outside, and other runs would get something else.
    Clock,
    Unknown,
}

/// Each line is a module and some of its fields.
const ROLES: &[(Role, &str)] = &[
    (
        Role::Shallow,
        "Array is new low high
         Atom is
         BitString conj disj get is nega not put toList width
         Bool and is not or
         ByteString is
         Cell is new
         Char is isAlNum isAlpha isCntrl isDigit isGraph isLower isPrint isPunct isSpace isUpper isXDigit toAtom
         Char toLower toUpper type
         Chunk is new
         Class is
         Dictionary is new
         Float / acos acosh asin asinh atan atan2 atanh ceil cos cosh exp floor is log mod round sin sinh sqrt
         Float tan tanh toCompactString toInt toString
         Functor is
         Inspector configure
         Int div is isEven isNat isOdd mod toCompactString toFloat toString
         Kernel awaitCollection classOf fail importField newObject noElse objectLock require runApplication unsupported yieldOnce
         Linker isCompiledOnly parts
         Literal is
         Lock is new
         Name is
         Number * + - abs is pow ~
         OS getPID
         Object is
         Port is
         Procedure arity is
         Record adjoin adjoinAt arity clone is label subtract toDictionary toList toListInd width
         System gcDo onToplevel
         Thread is preempt this
         Time alarm delay
         Tuple append is make toArray
         Unit is
         Value < =< > >= byNeedFail failed isKinded max min type wait",
    ),
    (
        Role::Deep,
        "Application getArgs getCmdArgs processArgv
         Atom toCompactString toString
         BitString make
         ByteString append cmp get length make slice strchr toString toStringWithTail width
         Class getAttr new
         Coders decode encode
         Exception error failure raise raiseError system
         Kernel arityMismatch callStatic checkMessage follow followForResult newClass newFunctor noMatch
         Linker locate read
         List is toRecord toTuple
         Procedure apply
         Record adjoinList make subtractList
         String capitalize center expandtabs is isAtom isFloat isInt join ljust lower lstrip make replace
         String replaceAtMost rjust rstrip split splitAtMost strip toAtom toFloat toInt upper
         VirtualByteString is length toCompactByteString toList toListWithTail
         VirtualString changeSign is length toAtom toByteString toCompactString toString toStringWithTail",
    ),
    (Role::Operator(Primitive::Equal), "Value == \\="),
    (Role::Operator(Primitive::Select), "Value . condSelect hasFeature"),
    (Role::Operator(Primitive::ReadOnly), "Value !!"),
    (Role::Operator(Primitive::WaitNeeded), "Value waitNeeded"),
    (Role::Operator(Primitive::AccessAttribute), "Kernel getAttribute"),
    (Role::Operator(Primitive::AssignAttribute), "Kernel putAttribute exchangeAttribute"),
    (Role::Unify, "Value = \n Kernel tell tellAndGive"),
    (Role::UnifyOpen, "Kernel unifyOpen"),
    (Role::WaitQuiet, "Value waitQuiet \n Kernel awaitAlarm"),
    (Role::MakeNeeded, "Value makeNeeded"),
    (Role::TestNeed, "Value isNeeded"),
    (Role::Test, "Value isDet isFailed isFree isFuture status waitOr \n System eq"),
    (Role::TestDeep, "Record waitOr \n Value toVirtualString"),
    (
        Role::ReadAll,
        "Array clone toRecord
         Cell access
         Dictionary clone entries isEmpty items keys toRecord
         Kernel objectState",
    ),
    (Role::WriteAll, "Cell assign exchange \n Dictionary removeAll"),
    (Role::ReadPart, "Array get \n Dictionary condGet get member"),
    (Role::WritePart, "Array exchange put \n Dictionary condExchange exchange put remove"),
    (Role::NewPort, "Port new"),
    (Role::Send, "Port send sendRecv"),
    (Role::NewTurn, "Kernel newTurn"),
    (Role::EnterTurn, "Kernel enterTurn"),
    (Role::LeaveTurn, "Kernel leaveTurn"),
    (Role::NewName, "Name new"),
    (Role::Show, "System print show"),
    (Role::ShowText, "System printError printInfo showError showInfo"),
    (Role::Browse, "Browser browse \n Inspector inspect inspectN"),
    (Role::Flush, "Application exit \n Browser close \n Inspector close"),
    (Role::Random, "OS rand"),
    (Role::SeedRandom, "OS srand"),
    (Role::Property, "Property condGet get"),
    (
        Role::Everything,
        "Kernel awaitReceipt awaitSuspension
         OS getEnv putEnv randLimits
         Property put
         Thread getPriority getThisPriority injectException isSuspended resume setPriority setThisPriority state
         Thread suspend terminate",
    ),
    (Role::Clock, "OS gmTime localTime time \n Time getMonotonicTime getReferenceTime time"),
];

fn listed() -> impl Iterator<Item = (String, Role)> {
    ROLES.iter().flat_map(|&(role, lines)| {
        lines.lines().flat_map(move |line| {
            let mut words = line.split_whitespace();
            let module = words.next().unwrap_or_default();
            words.map(move |field| (format!("{module}.{field}"), role))
        })
    })
}

pub fn role_of(name: &str) -> Role {
    static BY_NAME: LazyLock<FxHashMap<String, Role>> = LazyLock::new(|| listed().collect());
    BY_NAME.get(name).copied().unwrap_or(Role::Unknown)
}

/// Whether its result is the same whenever it is called.
pub fn is_stateless(name: &str) -> bool {
    matches!(role_of(name), Role::Shallow | Role::Deep)
}

/// Whether the result of an operator on these determined operands may differ from time to time.
pub fn reads_state(op: Primitive, operands: &[Value]) -> bool {
    use Primitive as P;
    matches!(op, P::Access | P::Exchange | P::ExchangeField | P::AccessAttribute | P::ExchangeAttribute)
        || op == P::Select && operands[0].resolve().as_record().is_none()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    #[test]
    fn each_listed_name_is_a_built_in_and_has_one_role() {
        let mut unlisted: HashSet<&str> = crate::library::signatures().map(|(name, _)| name).collect();
        super::listed().for_each(|(name, _)| assert!(unlisted.remove(&*name), "{name}"));
    }
}
