//! The connectives on 0/1 variables, all by one rule that tries the eight rows of a truth table.
//!
//! Row `r` gives operand `i` the value of bit `i` of `r`, and a set of rows is a byte.

use super::operands::{Failed, Operands, Progress, assign, require};

/// For each operand, the rows in which it is 1.
const ONES: [u8; 3] = [0b1010_1010, 0b1100_1100, 0b1111_0000];
const PAIRS: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];

/// The constant for a connective: the rows whose third operand is its result for the other two.
pub fn truth_table(connective: fn(bool, bool) -> bool) -> i64 {
    (0..8).filter(|row| connective(row & 1 != 0, row & 2 != 0) == (row & 4 != 0)).map(|row| 1 << row).sum()
}

pub fn connective(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let agreeing = |(first, second): (usize, usize)| !(ONES[first] ^ ONES[second]);
    let mut rows = u8::MAX;
    for pair in PAIRS.into_iter().filter(|&(first, second)| operands.are_same(first, second)) {
        rows &= agreeing(pair);
    }
    for (domain, ones) in operands.domains.iter().zip(ONES) {
        rows &= domain.as_single().map_or(u8::MAX, |value| if value == 1 { ones } else { !ones });
    }
    let solutions = rows & constants[0] as u8;
    require(solutions != 0)?;
    for (domain, ones) in operands.domains.iter_mut().zip(ONES) {
        for (value, having) in [(0, !ones), (1, ones)] {
            if solutions & !having == 0 {
                assign(domain, value)?;
                rows &= having;
            }
        }
    }
    if rows == solutions {
        return Ok(Progress::Entailed);
    }
    match PAIRS.into_iter().find(|&pair| rows & agreeing(pair) == solutions) {
        Some((first, second)) => operands.unify(first, second).map(|()| Progress::Entailed),
        None => Ok(Progress::Fixpoint),
    }
}
