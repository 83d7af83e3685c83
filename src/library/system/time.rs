//! The module `Time`, and the calendar of `OS`. All times follow the scheduler's clock.

use std::time::Duration;

use dashu_int::IBig;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::errors;
use crate::library::stop::Stop;
use crate::store::{Value, atom};

/// A seeded run must repeat, so its calendar starts at a fixed time: the start of 2000.
const SEEDED_START: Timestamp = Timestamp::constant(946_684_800, 0);

fn now(call: &Call) -> Timestamp {
    let scheduler = call.worker.scheduler();
    let started = call.services.world.started.get_or_init(|| match scheduler.options.seed {
        Some(_) => SEEDED_START,
        None => Timestamp::now().checked_sub(scheduler.now()).unwrap_or(Timestamp::MIN),
    });
    started.checked_add(scheduler.now()).unwrap_or(Timestamp::MAX)
}

fn alarm(call: &mut Call, milliseconds: IBig) -> Value {
    if milliseconds <= IBig::ZERO {
        return Value::UNIT;
    }
    let alarm = call.worker.alarm(Duration::from_millis(milliseconds.try_into().unwrap_or(u64::MAX)));
    call.services.sleepers.iter().for_each(|sleepers| sleepers.note(call.worker, alarm));
    alarm
}

/// The fields count as those of C's `struct tm` do.
fn calendar(call: &mut Call, zone: TimeZone) -> Value {
    let now = now(call);
    let time = zone.to_datetime(now);
    let fields: [(Value, i64); 9] = [
        (atom!("sec"), time.second().into()),
        (atom!("min"), time.minute().into()),
        (atom!("hour"), time.hour().into()),
        (atom!("mDay"), time.day().into()),
        (atom!("mon"), (time.month() - 1).into()),
        (atom!("year"), (time.year() - 1900).into()),
        (atom!("wDay"), time.weekday().to_sunday_zero_offset().into()),
        (atom!("yDay"), (time.day_of_year() - 1).into()),
        (atom!("isDst"), zone.to_offset_info(now).dst().is_dst().into()),
    ];
    errors::named(call, atom!("time"), &fields.map(|(name, number)| (name, Value::small(number))))
}

builtins! {
    fn "Time.alarm"(call, milliseconds: IBig) -> Value { Ok(alarm(call, milliseconds)) }
    #[applies]
    fn "Time.delay"(call, milliseconds: IBig) {
        let alarm = alarm(call, milliseconds);
        if alarm.is_variable() {
            return Err(call.continue_with("Kernel.awaitAlarm", &[alarm]).into());
        }
        super::thread::yield_once(call)
    }
    fn "Kernel.awaitAlarm"(_, alarm: Value) {
        if alarm.is_variable() { Err(Stop::WaitOutside(alarm).into()) } else { Ok(()) }
    }
    fn "Time.getReferenceTime"(call) -> i64 { Ok(now(call).as_millisecond()) }
    fn "Time.getMonotonicTime"(call) -> IBig { Ok(call.worker.scheduler().now().as_nanos().into()) }
    fn "Time.time"(call) -> i64 {
        let time = TimeZone::UTC.to_datetime(now(call));
        Ok(time.duration_since(time.first_of_year().start_of_day()).as_secs())
    }

    fn "OS.time"(call) -> i64 { Ok(now(call).as_second()) }
    fn "OS.gmTime"(call) -> Value { Ok(calendar(call, TimeZone::UTC)) }
    fn "OS.localTime"(call) -> Value { Ok(calendar(call, TimeZone::system())) }
}
