//! An Oz computation waits for values that Rust threads supply later, or never.
//!
//! `cargo run --example late_binding`

use std::thread;
use std::time::Duration;

use ozflow::{Error, ErrorKind, Runtime};

fn main() -> Result<(), Error> {
    let runtime = Runtime::builder().build()?;
    let (price, quantity, discount) = (runtime.variable(), runtime.variable(), runtime.variable());
    runtime.define("Price", &price)?;
    runtime.define("Quantity", &quantity)?;
    runtime.define("Discount", &discount)?;

    // The entry suspends. That is no deadlock, because the host can still bind what it waits for.
    let total = runtime.feed("Price * Quantity")?.value();
    assert_eq!(total.wait_timeout(Duration::from_millis(10))?, None);

    let suppliers = [thread::spawn(move || price.bind(6)), thread::spawn(move || quantity.bind(7))];
    assert_eq!(total.wait()?, 42.into());
    suppliers.into_iter().try_for_each(|supplier| supplier.join().expect("a supplier does not panic"))?;

    // This supplier gives up. With the last variable gone, the wait is a deadlock and says so.
    let reduced = runtime.feed("Price * Quantity - Discount")?;
    thread::spawn(move || drop(discount));
    let error = reduced.wait().expect_err("nothing can bind the discount");
    assert_eq!(error.kind(), ErrorKind::Deadlock);
    println!("the total is {}, and without a discount:\n{error}", total.wait()?);
    Ok(())
}

#[test]
fn all_goes_as_the_example_asserts() {
    main().unwrap();
}
