//! Bytes from disk, under a limit.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

/// Enough to tell the formats apart.
const HEAD_BYTES: u64 = 4096;

/// A file whose first bytes have been read, so that its format can choose the limit.
pub(crate) struct Source {
    file: File,
    head: Vec<u8>,
}

impl Source {
    pub fn open(path: &Path) -> io::Result<Self> {
        if path.is_dir() {
            return Err(io::Error::new(ErrorKind::IsADirectory, "it is a folder"));
        }
        let (mut file, mut head) = (File::open(path)?, Vec::new());
        file.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self { file, head })
    }

    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// The whole file, or `None` if it is longer than `max_bytes`.
    pub fn read_all(self, max_bytes: u64) -> io::Result<Option<Vec<u8>>> {
        let stated_bytes = self.file.metadata()?.len();
        if stated_bytes > max_bytes {
            return Ok(None);
        }
        let mut bytes = self.head;
        bytes.reserve_exact((stated_bytes as usize).saturating_sub(bytes.len()));
        // A pipe states no length.
        self.file.take(max_bytes).read_to_end(&mut bytes)?;
        Ok((bytes.len() as u64 <= max_bytes).then_some(bytes))
    }
}
