//! Building and matching records whose label or features are computed.

use super::bulk::Few;
use super::call::Call;
use super::errors;
use super::stop::Stop;
use crate::store::{Feature, Value};

/// Waits for a label and its features, and checks their types.
fn head(
    call: &mut Call,
    op: &str,
    label: Value,
    features: impl Iterator<Item = Value> + Clone,
) -> Result<(Value, Few<Feature>), Stop> {
    let wrong = |call: &mut Call, expected, position| {
        let features: Vec<Value> = features.clone().collect();
        let features = call.list(features);
        Stop::Raise(errors::wrong_type(call, op, &[label, features], expected, position))
    };
    let label = call.determined(label)?;
    if !label.is_literal() {
        return Err(wrong(call, "Literal", 1));
    }
    let check = |feature| Feature::of(call.determined(feature)?).ok_or_else(|| wrong(call, "Feature", 2));
    Ok((label, features.clone().map(check).collect::<Result<_, _>>()?))
}

/// `Label(F1:V1 .. Fn:Vn)`
pub fn build(call: &mut Call, label: Value, pairs: &[(Value, Value)]) -> Result<Value, Stop> {
    let (label, features) = head(call, "record construction", label, pairs.iter().map(|pair| pair.0))?;
    let entries: Few<_> = features.into_iter().zip(pairs.iter().map(|pair| pair.1)).collect();
    let record = call.record_of(label, &entries);
    if record.as_record().is_some_and(|record| record.width() == pairs.len()) {
        Ok(record)
    } else {
        Err(Stop::Raise(errors::record_construction(call, label, pairs)))
    }
}

/// The fields at `features`, if the subject matches `Label(F1:_ .. Fn:_)`, with `...` if `open`.
pub fn matches(
    call: &mut Call,
    subject: Value,
    label: Value,
    features: &[Value],
    open: bool,
) -> Result<Option<Vec<Value>>, Stop> {
    let (label, mut features) = head(call, "record pattern", label, features.iter().copied())?;
    if subject.resolve().excludes(label) {
        return Ok(None);
    }
    let Some(record) = call.determined(subject)?.as_record().filter(|record| record.label() == label) else {
        return Ok(None);
    };
    let fields: Option<Vec<Value>> = features.iter().map(|feature| record.get(*feature)).collect();
    Ok(fields.filter(|_| {
        open || {
            features.sort_unstable();
            features.dedup();
            features.len() == record.width()
        }
    }))
}
