//! Random numbers and the environment, in the module `OS`.

use dashu_int::IBig;

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::text::Text;
use crate::scheduler::Rng;
use crate::store::Value;

const RAND_MAX: i64 = i32::MAX as i64;

/// A generator that the program has not seeded. It repeats only in a seeded run.
fn arbitrary_generator(call: &Call) -> Rng {
    // The complement, so that the numbers do not follow the scheduler's choices.
    call.worker.scheduler().options.seed.map_or_else(Rng::new, |seed| Rng::with_seed(!seed))
}

/// To Windows, `Path` and `PATH` are one variable.
fn variable_key(name: &str) -> String {
    if cfg!(windows) { name.to_ascii_uppercase() } else { name.into() }
}

builtins! {
    fn "OS.rand"(call) -> i64 {
        let mut random = call.services.world.random.lock();
        Ok(random.get_or_insert_with(|| arbitrary_generator(call)).i64(0..=RAND_MAX))
    }
    fn "OS.randLimits"(call, lowest: Value) -> i64 {
        call.tell(lowest, Value::small(0))?;
        Ok(RAND_MAX)
    }
    fn "OS.srand"(call, seed: IBig) {
        let mut random = call.services.world.random.lock();
        if seed != IBig::ZERO {
            *random = Some(Rng::with_seed(seed & u64::MAX));
        } else {
            // Zero asks for numbers that the program cannot foresee.
            let mut source = arbitrary_generator(call);
            let earlier = random.as_mut().map_or(0, |random| random.u64(..));
            *random = Some(Rng::with_seed(source.u64(..) ^ earlier));
        }
        Ok(())
    }

    fn "OS.getEnv"(call, name: Text) -> Value {
        let own = call.services.world.variables.lock().0.get(&variable_key(&name.0)).cloned();
        let text = own.or_else(|| Some(std::env::var_os(&name.0)?.to_string_lossy().into_owned()));
        Ok(text.map_or(Value::FALSE, |text| call.string(&text)))
    }
    fn "OS.putEnv"(call, name: Text, text: Text) {
        let (variables, bytes) = &mut *call.services.world.variables.lock();
        let entry_bytes = name.0.len() + size_of::<[String; 2]>();
        *bytes += entry_bytes + text.0.len();
        *bytes -= variables.insert(variable_key(&name.0), text.0).map_or(0, |old| entry_bytes + old.len());
        Ok(call.reserve(*bytes / size_of::<Value>())?)
    }
    fn "OS.getPID"(_) -> i64 { Ok(std::process::id().into()) }
    fn "OS.tmpnam"(call) -> String {
        // Not the program's generator: two runs with one seed must not share a file.
        let name = format!("ozflow-{:016x}", Rng::new().u64(..));
        Ok(call.services.world.path(std::env::temp_dir()).join(name).to_string_lossy().into_owned())
    }
}
