//! A Rust producer, an Oz filter and a Rust consumer, joined by two streams in constant memory.
//!
//! `cargo run --release --example embed_stream [COUNT]`

use std::time::Instant;

use ozflow::{Error, Runtime};

const FILTER: &str = "
fun {OddSquares Xs}
   case Xs
   of X|Xr andthen X mod 2 == 1 then X * X|{OddSquares Xr}
   [] _|Xr then {OddSquares Xr}
   [] nil then nil
   end
end";

fn sum_of_odd_squares(count: u64) -> Result<u128, Error> {
    let runtime = Runtime::builder().build()?;
    runtime.feed(FILTER)?;

    // No global names either stream, so what has been read is garbage.
    let numbers = runtime.variable();
    let squares = runtime.global("OddSquares")?.call([&numbers]).stream();
    let sender = numbers.into_sender();

    // Dropping the sender ends its stream.
    let producer = std::thread::spawn(move || (1..=count).try_for_each(|number| sender.send(number)));
    let mut sum = 0;
    for square in squares {
        sum += u128::try_from(square?)?;
    }
    producer.join().expect("the producer does not panic")?;
    Ok(sum)
}

fn main() -> Result<(), Error> {
    let count = std::env::args().nth(1).and_then(|count| count.parse().ok()).unwrap_or(1_000_000);
    let start = Instant::now();
    let sum = sum_of_odd_squares(count)?;
    println!("the squares of the odd numbers up to {count} add up to {sum}");
    eprintln!("{:.1} million numbers a second", count as f64 / start.elapsed().as_secs_f64() / 1e6);
    Ok(())
}

#[test]
fn the_sum_is_right() {
    assert_eq!(sum_of_odd_squares(50_000).unwrap(), 20_833_333_325_000);
}
