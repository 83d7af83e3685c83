//! Dropping a runtime.

use std::thread;

use ozflow::ErrorKind;

use super::runtime;

#[test]
fn handles_outlive_their_runtime_and_say_that_it_has_stopped() {
    let runtime = runtime();
    let (variable, function) = (runtime.variable(), runtime.global("Map").unwrap());
    let reader = variable.handle().clone();
    let waiter = thread::spawn(move || reader.wait());
    runtime.feed("proc {Spin} {Spin} end {Spin}").unwrap();
    drop(runtime);
    assert_eq!(waiter.join().unwrap().unwrap_err().kind(), ErrorKind::Stopped);
    assert_eq!(function.call([1]).wait().unwrap_err().kind(), ErrorKind::Stopped);
    assert_eq!(variable.bind(1).unwrap_err().kind(), ErrorKind::Stopped);
}
