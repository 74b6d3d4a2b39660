//! The plugin's main-thread side: its parameters and its state.

use std::collections::HashMap;
use std::ffi::CString;
use std::sync::LazyLock;

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use serde_json::Value;

use super::Layout;
use crate::bundles;

// SAFETY: the library is this project's own build.
static ENTRY: LazyLock<PluginEntry> =
    LazyLock::new(|| unsafe { PluginEntry::load(bundles::clap()) }.expect("the CLAP bundle loads"));

/// Saved state starts with its length in this many bytes.
const LENGTH_BYTES: usize = 8;

/// What the plugin says of a parameter.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub id: ClapId,
    pub flags: ParamInfoFlags,
    /// Values run from 0 to this.
    pub max: f64,
}

pub struct Controls {
    pub(super) instance: PluginInstance<()>,
    pub parameters: HashMap<String, Parameter>,
}

impl Controls {
    pub(super) fn new(layout: Layout) -> Self {
        let host = HostInfo::new("Antinode tests", "Antinode", "", "1").unwrap();
        let id =
            if layout == Layout::INSTRUMENT { c"org.antinode.antinode.instrument" } else { c"org.antinode.antinode" };
        let instance = PluginInstance::new(|_| (), |_| (), &ENTRY, id, &host).unwrap();
        let mut controls = Self { instance, parameters: HashMap::new() };
        let (params, plugin) = controls.extension::<PluginParams>();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&plugin, index, &mut buffer).unwrap();
            (text(info.name), Parameter { id: info.id, flags: info.flags, max: info.max_value })
        };
        controls.parameters = (0..params.count(&plugin)).map(describe).collect();

        let (configs, plugin) = controls.extension::<PluginAudioPortsConfig>();
        let matching = (0..configs.count(&plugin)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let config = configs.get(&plugin, index, &mut buffer)?;
            let (inputs, outputs) =
                (config.main_input.map_or(0, |port| port.channel_count), config.main_output?.channel_count);
            (layout == Layout { inputs: inputs as usize, outputs: outputs as usize }).then_some(config.id)
        });
        configs.select(&plugin, matching.expect("the plugin offers this layout")).unwrap();
        controls
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> (E, PluginMainThreadHandle<'_>) {
        let plugin = self.instance.plugin_handle();
        (plugin.get_extension().expect("the plugin has this extension"), plugin)
    }

    #[track_caller]
    pub fn parameter(&self, name: &str) -> Parameter {
        *self.parameters.get(name).unwrap_or_else(|| panic!("the plugin has no parameter {name:?}"))
    }

    /// The value that the plugin reads from typed text.
    #[track_caller]
    pub fn value_of_text(&mut self, name: &str, typed: &str) -> f64 {
        let id = self.parameter(name).id;
        let (params, plugin) = self.extension::<PluginParams>();
        let value = params.text_to_value(&plugin, id, &CString::new(typed).unwrap());
        value.unwrap_or_else(|| panic!("{name} does not take {typed:?}"))
    }

    /// The current value, as a host would show it.
    pub fn text(&mut self, name: &str) -> String {
        let id = self.parameter(name).id;
        let (params, plugin) = self.extension::<PluginParams>();
        let value = params.get_value(&plugin, id).unwrap();
        text(params.value_to_text(&plugin, id, value, &mut [0; 256]).unwrap())
    }

    /// The parameters on each remote-control page, by the page's name.
    pub fn remote_pages(&mut self) -> Vec<(String, Vec<ClapId>)> {
        let (pages, plugin) = self.extension::<PluginRemoteControls>();
        let read = |index| {
            let mut buffer = RemoteControlsPageBuffer::new();
            let page = pages.get(&plugin, index, &mut buffer).unwrap();
            (text(page.page_name), page.param_ids.into_iter().flatten().collect())
        };
        (0..pages.count(&plugin)).map(read).collect()
    }

    pub fn save(&mut self) -> Vec<u8> {
        let (state, plugin) = self.extension::<PluginState>();
        let mut bytes = Vec::new();
        state.save(&plugin, &mut bytes).unwrap();
        bytes
    }

    /// Returns whether the framework could read the bytes. The plugin may still decline what they hold.
    pub fn load(&mut self, mut bytes: &[u8]) -> bool {
        let (state, plugin) = self.extension::<PluginState>();
        state.load(&plugin, &mut bytes).is_ok()
    }

    pub fn save_json(&mut self) -> Value {
        serde_json::from_slice(&self.save()[LENGTH_BYTES..]).unwrap()
    }

    pub fn load_json(&mut self, state: &Value) -> bool {
        let text = state.to_string();
        self.load(&[&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat())
    }

    /// The measurement in the saved state, as a model file.
    pub fn model(&mut self) -> Option<String> {
        self.save_json()["fields"]["model"].as_str().map(str::to_owned)
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}
