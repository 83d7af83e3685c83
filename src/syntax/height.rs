//! How high a new phrase is, from the heights that its parts already carry.

use super::tree::{
    Arm, Body, Class, Clause, Comprehension, Functor, Generator, LoopHead, Phrase, PhraseKind,
};

/// The greatest height among the direct parts of a phrase, or 0 for a leaf.
pub fn tallest_child(kind: &PhraseKind) -> u32 {
    use PhraseKind::*;
    match kind {
        Variable(_) | Escaped(_) | Wildcard | Dollar | SelfObject | Atom(_) | Int(_) | Float(_) => 0,
        String(_) | Bool(_) | Unit | Skip | Fail | FeatureConstraint => 0,
        Record { label, fields, .. } => label.height.max(tallest(fields.iter().map(|field| &field.value))),
        List(items) | Tuple(items) => tallest(items),
        Cons { items, tail: other } | Call { callee: other, args: items } => tallest(items).max(other.height),
        Unary(_, operand) => operand.height,
        Binary { left, right, .. } | Constraint { left, right, .. } => left.height.max(right.height),
        Fold { first, rest } => first.height.max(tallest(rest.iter().map(|(_, operand)| operand))),
        Parenthesized(inner) | Local(inner) | Raise(inner) | Thread(inner) | Not(inner) => body(inner),
        Procedure(it) => it.name.height.max(tallest(&it.params)).max(body(&it.body)),
        Conditional { arms, otherwise } => most(arms, arm).max(most(otherwise.as_deref(), body)),
        Try { body: tried, clauses, finally } => {
            body(tried).max(most(clauses, clause)).max(most(finally.as_deref(), body))
        }
        Lock { lock, body: locked } => tallest(lock.as_deref()).max(body(locked)),
        For { heads, body: repeated } => most(heads, loop_head).max(body(repeated)),
        Choice(alternatives) => most(alternatives, body),
        // A body is a procedure inside that of its guard.
        Guarded { clauses, otherwise, .. } => {
            most(clauses, |it| body(&it.guard).max(most(&it.body, body) + 1))
                .max(most(otherwise.as_deref(), body))
        }
        Comprehension(it) => comprehension(it),
        Class(it) => class(it),
        Functor(it) => functor(it),
    }
}

fn most<T>(items: impl IntoIterator<Item = T>, height: impl Fn(T) -> u32) -> u32 {
    items.into_iter().map(height).max().unwrap_or(0)
}

fn tallest<'a>(phrases: impl IntoIterator<Item = &'a Phrase>) -> u32 {
    most(phrases, |phrase| phrase.height)
}

fn body(body: &Body) -> u32 {
    tallest(&body.declarations).max(tallest(&body.phrases))
}

fn arm(arm: &Arm) -> u32 {
    match arm {
        Arm::If { condition, body: then } => condition.height.max(body(then)),
        Arm::Case { subject, clauses } => subject.height.max(most(clauses, clause)),
    }
}

fn clause(clause: &Clause) -> u32 {
    clause.pattern.height.max(most(&clause.guard, body)).max(body(&clause.body))
}

fn loop_head(head: &LoopHead) -> u32 {
    match head {
        LoopHead::Feature { value, .. } => tallest(value),
        LoopHead::Iterator { pattern, generator } => iterator(pattern, generator),
    }
}

fn iterator(pattern: &Phrase, generator: &Generator) -> u32 {
    pattern.height.max(match generator {
        Generator::List(source) | Generator::Function(source) => source.height,
        Generator::Range { from: first, to: second, step: third }
        | Generator::Step { first, next: second, condition: third } => {
            first.height.max(second.height).max(tallest(third.as_deref()))
        }
    })
}

/// Each level lies inside the one before it.
fn comprehension(Comprehension { outputs, levels, body: effect }: &Comprehension) -> u32 {
    let innermost =
        tallest(outputs.iter().flat_map(|output| output.filter.iter().chain([&output.field.value])));
    levels.iter().rfold(innermost.max(most(effect, body)), |inner, level| {
        let draws = most(&level.draws, |draw| iterator(&draw.pattern, &draw.generator));
        inner.max(draws).max(tallest(&level.filter)) + 1
    })
}

fn class(class: &Class) -> u32 {
    let values = class.attributes.iter().chain(&class.features).flat_map(|member| &member.value);
    let defaults = class.methods.iter().flat_map(|method| &method.params).flat_map(|param| &param.default);
    let parts = class.name.iter().chain(&class.parents).chain(&class.properties);
    tallest(parts.chain(values).chain(defaults)).max(most(&class.methods, |method| body(&method.body)))
}

fn functor(functor: &Functor) -> u32 {
    let sections = functor.prepare.iter().chain(&functor.define);
    let phrases = sections.flat_map(|section| section.declarations.iter().chain(&section.phrases));
    tallest(phrases.chain(&functor.name))
}
