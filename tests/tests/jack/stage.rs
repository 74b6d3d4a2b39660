//! A JACK server of the test's own, and a bar on it.

use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::sleep;
use std::time::{Duration, Instant};

use antinode_hosted::plant::BAR;
use antinode_hosted::rig::Recording;
use antinode_hosted::{ModalPlant, Plant};
use jack::{AsyncClient, AudioIn, AudioOut, Client, ClientOptions, Control, MidiOut, Port, ProcessScope, RawMidi};

pub const RATE_HZ: f64 = 48_000.0;
/// JACK closes a loop through one period, so this is the round trip too.
pub const PERIOD_SAMPLES: usize = 256;
pub const WIRING: [&str; 6] = ["--sensor", "bar:sensor", "--actuator", "bar:actuator", "--midi-input", "bar:pedals"];
const PATIENCE: Duration = Duration::from_secs(120);
const NOISE_PEAK: f64 = 2e-5;

/// The JACK library keeps one server to a process.
static TURN: Mutex<()> = Mutex::new(());

#[track_caller]
pub fn wait_until<T>(what: &str, mut found: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = found() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "waited in vain for {what}");
        sleep(Duration::from_millis(10));
    }
}

pub fn signal(process: &Child, signal: libc::c_int) {
    // SAFETY: the process is our own child, and has not been waited for.
    unsafe { libc::kill(process.id() as libc::pid_t, signal) };
}

/// Asks first, since a server waits long for a client that was killed, and a killed server leaves files behind.
pub fn end(process: &mut Child) {
    let started = Instant::now();
    if let Ok(None) = process.try_wait() {
        signal(process, libc::SIGTERM);
    }
    while matches!(process.try_wait(), Ok(None)) && started.elapsed() < PATIENCE / 10 {
        sleep(Duration::from_millis(10));
    }
    process.kill().and_then(|()| process.wait()).ok();
}

pub struct Server {
    process: Child,
    _turn: MutexGuard<'static, ()>,
}

impl Server {
    /// In synchronous mode the server waits for every client, so a busy machine slows the audio and drops none of it.
    pub fn start() -> Self {
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let name = format!("antinode-test-{}", std::process::id());
        // SAFETY: the other tests are waiting for their turn.
        unsafe { std::env::set_var("JACK_DEFAULT_SERVER", &name) };
        let mut jackd = Command::new("jackd");
        jackd.args(["--name", &name, "--no-realtime", "--sync", "--timeout", "5000", "-d", "dummy"]);
        jackd.args(["--rate", &RATE_HZ.to_string(), "--period", &PERIOD_SAMPLES.to_string()]);
        let process = jackd.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("jackd is installed");
        let server = Self { process, _turn };
        wait_until("the server", || Client::new("waiting", ClientOptions::NO_START_SERVER).ok());
        server
    }

    pub fn stop(&self) {
        signal(&self.process, libc::SIGTERM);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        end(&mut self.process);
    }
}

struct Shared {
    plant: ModalPlant,
    recording: Recording,
    controllers: Vec<[u8; 3]>,
}

struct Wires {
    shared: Arc<Mutex<Shared>>,
    actuator: Port<AudioIn>,
    sensor: Port<AudioOut>,
    pedals: Port<MidiOut>,
    random: fastrand::Rng,
}

impl jack::ProcessHandler for Wires {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let Shared { plant, recording, controllers } = &mut *self.shared.lock().unwrap();
        for (sensor, &actuator) in self.sensor.as_mut_slice(scope).iter_mut().zip(self.actuator.as_slice(scope)) {
            *sensor = (plant.step(actuator.into())[0] + NOISE_PEAK * (2.0 * self.random.f64() - 1.0)) as f32;
            recording.sensor.push(*sensor);
            recording.actuator.push(actuator);
        }
        let mut pedals = self.pedals.writer(scope);
        controllers.drain(..).for_each(|bytes| pedals.write(&RawMidi { time: 0, bytes: &bytes }).unwrap());
        Control::Continue
    }
}

pub struct Bar {
    shared: Arc<Mutex<Shared>>,
    client: AsyncClient<(), Wires>,
}

impl Bar {
    pub fn on(_: &Server) -> Self {
        let (client, _) = Client::new("bar", ClientOptions::NO_START_SERVER).unwrap();
        let plant = ModalPlant::new(&BAR, RATE_HZ);
        let shared = Arc::new(Mutex::new(Shared { plant, recording: Recording::default(), controllers: Vec::new() }));
        let wires = Wires {
            shared: shared.clone(),
            actuator: client.register_port("actuator", AudioIn::default()).unwrap(),
            sensor: client.register_port("sensor", AudioOut::default()).unwrap(),
            pedals: client.register_port("pedals", MidiOut::default()).unwrap(),
            random: fastrand::Rng::with_seed(1),
        };
        Self { shared, client: client.activate_async((), wires).unwrap() }
    }

    /// The next seconds of the audio's own time, after a strike of this strength.
    pub fn record(&self, strength: f64, seconds: f64) -> Recording {
        let mut shared = self.shared.lock().unwrap();
        shared.recording = Recording::default();
        shared.plant.strike(strength);
        drop(shared);
        wait_until("the audio", || {
            let recording = &mut self.shared.lock().unwrap().recording;
            (recording.sensor.len() as f64 >= seconds * RATE_HZ).then(|| std::mem::take(recording))
        })
    }

    pub fn send_controller(&self, number: u8, value: u8) {
        self.shared.lock().unwrap().controllers.push([0xB0, number, value]);
    }

    pub fn connections_of(&self, port: &str) -> Vec<String> {
        self.client.as_client().port_by_name(port).expect("the port exists").get_connections()
    }
}
