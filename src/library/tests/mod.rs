//! Tests over the whole table and catalogue. What programs can see is tested from outside.

mod catalogue;
mod wrong_values;
