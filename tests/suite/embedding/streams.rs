//! Streams and ports between the host and Oz.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use ozflow::{ErrorKind, Runtime, Value, Variable};

use super::{evaluate, runtime};

#[test]
fn a_pipeline_holds_only_a_window_of_its_streams() {
    // Either stream, kept whole, would be over the limit.
    const COUNT: usize = 300_000;
    let runtime = Runtime::builder().workers(2).max_memory(4 << 20).build().unwrap();
    let copy = runtime.feed("fun {$ Xs} {Map Xs fun {$ X} X end} end").unwrap().value();
    let input = runtime.variable();
    let mut output = copy.call([&input]).stream();
    let (sender, sent) = (input.into_sender(), &AtomicUsize::new(0));
    thread::scope(|scope| {
        scope.spawn(move || {
            (0..COUNT).try_for_each(|_| sender.send(sent.fetch_add(1, Ordering::Relaxed))).unwrap()
        });
        (0..COUNT).for_each(|number| assert_eq!(output.next().unwrap().unwrap(), number.into()));
    });
    assert!(output.next().is_none());
}

#[test]
fn one_thread_may_send_everything_before_it_reads_anything() {
    let runtime = runtime();
    let stream = runtime.variable();
    let (reader, sender) = (stream.handle().clone().stream(), stream.into_sender());
    (0..30_000).try_for_each(|number| sender.send(number)).unwrap();
    drop(sender);
    assert!(reader.map(Result::unwrap).eq((0..30_000).map(Value::from)));
}

#[test]
fn a_lazy_stream_computes_only_what_is_taken() {
    let runtime = runtime();
    evaluate(&runtime, "fun lazy {From N} N|{From N + 1} end  Xs = {From 0}");
    let numbers = runtime.global("Xs").unwrap();
    assert_eq!(numbers.clone().stream().take(3).count(), 3);
    assert_eq!(numbers.peek().unwrap().to_string(), "0|1|2|_");
}

#[test]
fn a_stream_gives_what_it_has_before_its_error() {
    let runtime = runtime();
    let endings = [
        ("Xr = oops", ErrorKind::Conversion),
        ("raise oops end", ErrorKind::Uncaught),
        ("skip", ErrorKind::Deadlock),
    ];
    for (ending, kind) in endings {
        let producer = runtime.feed(format!("proc {{$ Xs}} Xr in Xs = 1|2|Xr {ending} end")).unwrap().value();
        let items: Vec<_> =
            producer.call([(); 0]).stream().map(|item| item.map_err(|error| error.kind())).collect();
        assert_eq!(items, [Ok(1.into()), Ok(2.into()), Err(kind)]);
    }
}

#[test]
fn a_port_keeps_the_order_of_each_sender() {
    let runtime = runtime();
    evaluate(&runtime, "declare Log Inbox = {NewPort Log}");
    let port = runtime.global("Inbox").unwrap().port().unwrap();
    for sender in 0..4 {
        let port = port.clone();
        thread::spawn(move || (0..3000).try_for_each(|number| port.send((sender, number))));
    }
    drop(port);
    let mut counts = [0; 4];
    for message in runtime.global("Log").unwrap().stream().map_while(Result::ok) {
        let (sender, number): (usize, usize) = message.try_into().unwrap();
        assert_eq!(number, counts[sender]);
        counts[sender] += 1;
    }
    assert_eq!(counts, [3000; 4]);
    assert_eq!(runtime.global("Log").unwrap().port().unwrap_err().kind(), ErrorKind::Conversion);
}

#[test]
fn the_host_serves_requests_while_another_thread_waits_for_the_end() {
    let runtime = runtime();
    evaluate(&runtime, "declare Requests Server = {NewPort Requests}");
    let requests = runtime.global("Requests").unwrap().partial().stream();
    let sum = runtime
        .feed("{FoldL {List.number 1 100 1} fun {$ Sum N} Sum + {Port.sendRecv Server N} end 0}")
        .unwrap();
    let server = thread::spawn(move || {
        for request in requests.map_while(Result::ok) {
            let (number, answer): (i64, Variable) = request.try_into().unwrap();
            answer.bind(number * number).unwrap();
        }
    });
    assert_eq!(sum.wait().unwrap(), 338_350.into());
    server.join().unwrap();
}

#[test]
fn a_producer_that_panics_does_not_end_its_stream() {
    let runtime = runtime();
    let stream = runtime.variable();
    let (reader, sender) = (stream.handle().clone(), stream.into_sender());
    let producer = thread::spawn(move || sender.send(1).map(|()| panic!("the producer fails")));
    assert_eq!(reader.wait().unwrap_err().kind(), ErrorKind::Deadlock);
    assert!(producer.join().is_err());
}
