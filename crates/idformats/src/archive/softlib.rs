//! Softdisk's compressed files.
//!
//! - `CMP1`, u16 method, u32 decoded size, u32 stored size, data.
//! - `SLIB`, u16 version, u16 count; for each file a 16-byte name, u32 offset from the end of this
//!   directory, u32 stored size, u32 decoded size, u16 method. At each offset: `CUNK`, u32 decoded
//!   size, u16 method, data. The stored size counts those 10 bytes too.

use std::ops::Range;

use super::container::{Scope, verify_read_back};
use super::{Chunk, Container, WriteJob, Written};
use crate::bytes::{Put, Reader};
use crate::compress::{lzh, lzss};
use crate::limits::{self, Allowance};
use crate::{Error, Result, cp437};

const SINGLE_SIGNATURE: &[u8] = b"CMP1";
const LIBRARY_SIGNATURE: &[u8] = b"SLIB";
const MEMBER_SIGNATURE: &[u8] = b"CUNK";
const SIGNATURE_SIZE: usize = 4;

const METHOD_UNCOMPRESSED: usize = 0;
const METHOD_LZSS: usize = 1;
const METHOD_LZH: usize = 2;

/// The size of a library's signature, version and count.
const LIBRARY_HEADER_SIZE: usize = 8;
const DIRECTORY_ENTRY_SIZE: usize = 30;
const NAME_SIZE: usize = 16;
/// The size of the header that starts with `CUNK`.
const MEMBER_HEADER_SIZE: usize = 10;

/// Whether `bytes` starts like one of Softdisk's compressed files.
pub(crate) fn has_signature(bytes: &[u8]) -> bool {
    bytes.starts_with(SINGLE_SIGNATURE) || bytes.starts_with(LIBRARY_SIGNATURE)
}

/// The directory of a `CMP1` file or a `SLIB` library.
pub(crate) struct Softlib {
    kind: Kind,
    members: Vec<Member>,
}

#[derive(Clone, Copy)]
enum Kind {
    /// A `CMP1` file, which has one member without a name.
    Single,
    /// A `SLIB` library.
    Library,
}

/// The header of one compressed file.
struct Member {
    /// The whole name field, with its padding.
    name: Vec<u8>,
    method: usize,
    decoded_len: usize,
    /// Where the compressed bytes lie in the archive.
    span: Range<usize>,
}

/// A member that is ready to be written.
struct EncodedMember {
    method: usize,
    decoded_len: usize,
    stored: Vec<u8>,
}

impl Member {
    /// Reads the header of a `CMP1` file, after its signature.
    fn parse_single(reader: &mut Reader<'_>) -> Result<Self> {
        let method = reader.number(2)?;
        let decoded_len = reader.number(4)?;
        let stored_len = reader.number(4)?;

        let start = reader.position();
        let span = start..start.saturating_add(stored_len);
        Ok(Self { name: Vec::new(), method, decoded_len, span })
    }

    /// Reads one entry of a library's directory.
    fn parse_entry(reader: &mut Reader<'_>, directory_end: usize) -> Result<Self> {
        let name = reader.take(NAME_SIZE)?.to_vec();
        let start = directory_end.saturating_add(reader.number(4)?);
        let stored_len = reader.number(4)?;
        let decoded_len = reader.number(4)?;
        let method = reader.number(2)?;

        let span = start.saturating_add(MEMBER_HEADER_SIZE)..start.saturating_add(stored_len);
        Ok(Self { name, method, decoded_len, span })
    }

    /// The member's compressed bytes.
    fn stored<'a>(&self, file: &'a [u8]) -> Result<&'a [u8]> {
        Reader::at(file, self.span.start).take(self.span.len())
    }

    fn decode(&self, file: &[u8]) -> Result<Vec<u8>> {
        let len = self.decoded_len;
        match self.method {
            METHOD_UNCOMPRESSED => Ok(Reader::new(self.stored(file)?).take(len)?.to_vec()),
            METHOD_LZSS => lzss::decode(self.stored(file)?, len),
            METHOD_LZH => lzh::decode(self.stored(file)?, len),
            other => {
                Err(Error::unsupported(format!("compression method {other} is not supported")))
            }
        }
    }

    /// Compresses `data` with the member's method, or with LZH if that method is unknown.
    fn encode(&self, data: &[u8]) -> EncodedMember {
        let (method, stored) = match self.method {
            METHOD_UNCOMPRESSED => (METHOD_UNCOMPRESSED, data.to_vec()),
            METHOD_LZSS => (METHOD_LZSS, lzss::encode(data)),
            _ => (METHOD_LZH, lzh::encode(data)),
        };
        EncodedMember { method, decoded_len: data.len(), stored }
    }

    /// Takes the member from `file` as it is stored.
    fn copy_from(&self, file: &[u8]) -> Result<EncodedMember> {
        let stored = self.stored(file)?.to_vec();
        Ok(EncodedMember { method: self.method, decoded_len: self.decoded_len, stored })
    }
}

impl EncodedMember {
    /// Appends what follows the signature in a `CMP1` file's header.
    fn write_single_header(&self, header: &mut Vec<u8>) -> Result<()> {
        header.put(2, self.method)?;
        header.put(4, self.decoded_len)?;
        header.put(4, self.stored.len())
    }

    /// Appends the member's entry to a library's directory.
    fn write_entry(&self, name: &[u8], offset: usize, directory: &mut Vec<u8>) -> Result<()> {
        directory.extend(name);
        directory.put(4, offset)?;
        directory.put(4, MEMBER_HEADER_SIZE + self.stored.len())?;
        directory.put(4, self.decoded_len)?;
        directory.put(2, self.method)
    }

    /// Appends the header that stands before the member's bytes in a library.
    fn write_member_header(&self, body: &mut Vec<u8>) -> Result<()> {
        body.extend(MEMBER_SIGNATURE);
        body.put(4, self.decoded_len)?;
        body.put(2, self.method)
    }
}

impl Softlib {
    /// Reads the directory of a file for which [`has_signature`] is true.
    pub fn parse(file: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(file);
        if reader.take(SIGNATURE_SIZE)? == SINGLE_SIGNATURE {
            let member = Member::parse_single(&mut reader)?;
            return Ok(Self { kind: Kind::Single, members: vec![member] });
        }

        let _version = reader.u16()?;
        let count = reader.number(2)?;
        let directory_end = LIBRARY_HEADER_SIZE + count * DIRECTORY_ENTRY_SIZE;
        let mut members = Vec::new();
        for _ in 0..count {
            members.push(Member::parse_entry(&mut reader, directory_end)?);
        }
        Ok(Self { kind: Kind::Library, members })
    }

    /// The name of each member. The member of a `CMP1` file has an empty name.
    pub fn names(&self) -> Vec<String> {
        self.members.iter().map(|member| cp437::decode_name(&member.name)).collect()
    }

    /// Decodes every member.
    pub fn read_chunks(&self, file: &[u8], allowance: &Allowance) -> Result<Vec<Chunk>> {
        for member in &self.members {
            // A member that is too large, or that lies outside the file, becomes a damaged chunk.
            if member.decoded_len <= limits::CHUNK_SIZE {
                let stored_len = member.stored(file).map_or(0, <[u8]>::len);
                allowance.spend(member.decoded_len.max(stored_len))?;
            }
        }
        Ok(self.members.iter().map(|member| Chunk::from(member.decode(file))).collect())
    }

    /// Writes the whole file. Whatever followed the last member follows it again.
    fn encode(&self, job: &WriteJob<'_>) -> Result<Vec<u8>> {
        let unchanged_len = match self.kind {
            Kind::Single => SIGNATURE_SIZE,
            Kind::Library => LIBRARY_HEADER_SIZE,
        };
        let mut header = job.stored[..unchanged_len].to_vec();
        let mut body = Vec::new();
        for (index, member) in self.members.iter().enumerate() {
            let encoded = match job.data_to_encode(index, Scope::Edited) {
                Some(data) => member.encode(data),
                None => member.copy_from(job.stored).map_err(|error| error.in_chunk(index))?,
            };
            match self.kind {
                Kind::Single => encoded.write_single_header(&mut header)?,
                Kind::Library => {
                    encoded.write_entry(&member.name, body.len(), &mut header)?;
                    encoded.write_member_header(&mut body)?;
                }
            }
            body.extend(encoded.stored);
        }

        let members_end = self.members.iter().map(|member| member.span.end).max().unwrap_or(0);
        let tail = Reader::at(job.stored, members_end).rest();
        Ok([&header, &body, tail].concat())
    }
}

impl Container for Softlib {
    fn describe(&self) -> String {
        match self.kind {
            Kind::Single => "CMP1 file".into(),
            Kind::Library => "SLIB library".into(),
        }
    }

    fn write(&self, job: &WriteJob<'_>) -> Result<Written> {
        if (0..self.members.len()).all(|index| job.data_to_encode(index, Scope::Edited).is_none()) {
            return Ok(job.unchanged());
        }

        let file = self.encode(job)?;
        for (index, member) in Self::parse(&file)?.members.iter().enumerate() {
            if let Some(expected) = job.data_to_encode(index, Scope::Edited) {
                verify_read_back(index, member.decode(&file).ok().as_deref(), expected)?;
            }
        }
        Ok(Written::from(file))
    }
}
