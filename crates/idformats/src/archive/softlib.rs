//! Softdisk's compressed files.
//!
//! - `CMP1`, u16 method, u32 decoded size, u32 stored size, data.
//! - `SLIB`, u16 version, u16 count; for each file a 16-byte name, u32 offset from the end of this
//!   directory, u32 stored size, u32 decoded size, u16 method. At each offset: `CUNK`, u32 decoded
//!   size, u16 method, data. The stored size counts those 10 bytes too.

use std::ops::Range;

use super::{Chunk, Container, Job, Which, Written, verify};
use crate::bytes::{Put, Reader};
use crate::compress::{lzh, lzss};
use crate::limits::{self, Allowance};
use crate::{Error, Result, cp437};

const STORED: usize = 0;
const LZSS: usize = 1;
const LZH: usize = 2;
const LIBRARY_HEADER: usize = 8;
const NAME_SIZE: usize = 16;
const ENTRY_SIZE: usize = 30;
const CUNK_HEADER: usize = 10;

pub(crate) fn has_signature(bytes: &[u8]) -> bool {
    bytes.starts_with(b"CMP1") || bytes.starts_with(b"SLIB")
}

pub(crate) struct Softlib {
    library: bool,
    members: Vec<Member>,
}

struct Member {
    name: Vec<u8>,
    method: usize,
    len: usize,
    data: Range<usize>,
}

impl Member {
    fn stored<'a>(&self, file: &'a [u8]) -> Result<&'a [u8]> {
        Reader::at(file, self.data.start).take(self.data.len())
    }

    fn decode(&self, file: &[u8]) -> Result<Vec<u8>> {
        match self.method {
            STORED => Ok(Reader::new(self.stored(file)?).take(self.len)?.to_vec()),
            LZSS => lzss::decode(self.stored(file)?, self.len),
            LZH => lzh::decode(self.stored(file)?, self.len),
            other => {
                Err(Error::unsupported(format!("compression method {other} is not supported")))
            }
        }
    }
}

impl Softlib {
    pub fn parse(file: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(file);
        if reader.take(4)? == b"CMP1" {
            let method = reader.number(2)?;
            let len = reader.number(4)?;
            let size = reader.number(4)?;
            let data = reader.position()..reader.position().saturating_add(size);
            let members = vec![Member { name: Vec::new(), method, len, data }];
            return Ok(Self { library: false, members });
        }
        let _version = reader.u16()?;
        let count = reader.number(2)?;
        let base = LIBRARY_HEADER + count * ENTRY_SIZE;
        let member = |_| {
            let name = reader.take(NAME_SIZE)?.to_vec();
            let start = base.saturating_add(reader.number(4)?);
            let size = reader.number(4)?;
            let len = reader.number(4)?;
            let method = reader.number(2)?;
            let data = start.saturating_add(CUNK_HEADER)..start.saturating_add(size);
            Ok(Member { name, method, len, data })
        };
        Ok(Self { library: true, members: (0..count).map(member).collect::<Result<_>>()? })
    }

    pub fn names(&self) -> Vec<String> {
        self.members.iter().map(|member| cp437::decode_name(&member.name)).collect()
    }

    pub fn read(self, file: &[u8], allowance: &Allowance) -> Result<(Self, Vec<Chunk>)> {
        for member in self.members.iter().filter(|member| member.len <= limits::CHUNK_SIZE) {
            allowance.spend(member.len.max(member.stored(file).map_or(0, <[u8]>::len)))?;
        }
        let chunks = self.members.iter().map(|member| member.decode(file).into()).collect();
        Ok((self, chunks))
    }
}

impl Container for Softlib {
    fn describe(&self) -> String {
        if self.library { "SLIB library" } else { "CMP1 file" }.into()
    }

    fn write(&self, job: &Job<'_>) -> Result<Written> {
        if (0..self.members.len()).all(|index| job.to_encode(index, Which::Edited).is_none()) {
            return Ok(job.stored.to_vec().into());
        }
        let mut head = job.stored[..if self.library { LIBRARY_HEADER } else { 4 }].to_vec();
        let mut body = Vec::new();
        for (index, member) in self.members.iter().enumerate() {
            let (method, len, stored) = match job.to_encode(index, Which::Edited) {
                Some(data) if member.method == STORED => (STORED, data.len(), data.to_vec()),
                Some(data) if member.method == LZSS => (LZSS, data.len(), lzss::encode(data)),
                Some(data) => (LZH, data.len(), lzh::encode(data)),
                None => {
                    let stored = member.stored(job.stored).map_err(|e| e.in_chunk(index))?;
                    (member.method, member.len, stored.to_vec())
                }
            };
            let fields = match self.library {
                true => {
                    vec![(4, body.len()), (4, CUNK_HEADER + stored.len()), (4, len), (2, method)]
                }
                false => vec![(2, method), (4, len), (4, stored.len())],
            };
            head.extend(&member.name);
            fields.into_iter().try_for_each(|(width, value)| head.put(width, value))?;
            if self.library {
                body.extend(b"CUNK");
                body.put(4, len)?;
                body.put(2, method)?;
            }
            body.extend(stored);
        }
        let end = self.members.iter().map(|member| member.data.end).max().unwrap_or(0);
        let file = [&head, &body, Reader::at(job.stored, end).rest()].concat();
        for (index, member) in Self::parse(&file)?.members.iter().enumerate() {
            if let Some(data) = job.to_encode(index, Which::Edited) {
                verify(index, member.decode(&file).ok().as_deref(), data)?;
            }
        }
        Ok(file.into())
    }
}
