//! The editor with no audio of its own, for when Antinode's JACK client plays the instance.

use std::sync::{Arc, OnceLock};

use antinode::Antinode;
use antinode::editor::{self, EditorContext};
use nice_plug::prelude::*;

/// The framework makes a plugin with `Default`, so this is how the window is given its instance.
static CONTEXT: OnceLock<EditorContext> = OnceLock::new();

/// The editor's changes reach the parameters between the framework's blocks, so the blocks are short.
const ARGS: [&str; 3] = ["antinode", "--backend=dummy", "--period-size=128"];

/// Runs until the window is closed. Returns whether it could be opened.
pub fn open(context: EditorContext) -> bool {
    CONTEXT.get_or_init(|| context);
    nice_export_standalone_with_args::<Window, _>(ARGS.map(String::from))
}

struct Window(EditorContext);

impl Default for Window {
    fn default() -> Self {
        Self(CONTEXT.get().cloned().unwrap_or_default())
    }
}

impl Plugin for Window {
    const NAME: &'static str = Antinode::NAME;
    const VENDOR: &'static str = Antinode::VENDOR;
    const URL: &'static str = Antinode::URL;
    const EMAIL: &'static str = Antinode::EMAIL;
    const VERSION: &'static str = Antinode::VERSION;
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = Antinode::AUDIO_IO_LAYOUTS;

    type Editor = editor::Editor;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.0.instance.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        editor::create(self.0.clone())
    }

    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::KeepAlive
    }
}
