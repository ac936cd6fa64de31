//! Arrow's IPC formats: the stream, and the file (Feather), whose footer lists the same messages.
//!
//! The messages are framed here and decoded by `arrow-ipc`, so that the lengths which a message states
//! are checked before anything that large is allocated.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_buffer::Buffer;
use arrow_ipc::convert::try_fb_to_schema;
use arrow_ipc::reader::{read_dictionary, read_footer_length, read_record_batch};
use arrow_ipc::{root_as_footer, root_as_message};
use arrow_schema::SchemaRef;
use dataword_base::limits::LOG_BLOCK_BYTES;

use super::{damaged, decode, too_large};
use crate::read::error::ReadError;
use crate::read::joined::refuse_joined;
use crate::read::layout::Format;
use crate::read::opened::Opened;
use crate::read::plan::Wanted;

const CONTINUATION: [u8; 4] = [0xff; 4];

pub fn open_stream<'a>(
    mut bytes: Box<dyn Read + Send + 'a>,
    wanted: Wanted,
) -> Result<Opened<'a>, ReadError> {
    let header = header(&mut bytes)?.unwrap_or_default();
    let schema = schema(root_as_message(&header).map_err(bad)?.header_as_schema())?;
    super::open(Format::Arrow, &Arc::clone(&schema), wanted, |columns| {
        let mut decoder = Decoder::new(schema, columns);
        Ok(Box::new(move || {
            while let Some(header) = self::header(&mut bytes)? {
                if let Some(batch) = decoder.take(&header, &mut bytes)? {
                    return Ok(Some(batch));
                }
            }
            // Joining streams leaves more after the end of the first.
            match bytes.read(&mut [0])? {
                0 => Ok(None),
                _ => Err(bad("more data follows the end of the stream")),
            }
        }))
    })
}

pub fn open_file<'a>(file: File, wanted: Wanted) -> Result<Opened<'a>, ReadError> {
    let (mut file, mut tail) = (BufReader::new(file), [0; 10]);
    file.seek(SeekFrom::End(-10)).map_err(bad)?;
    file.read_exact(&mut tail).map_err(bad)?;
    let length = read_footer_length(tail).map_err(bad)?;
    file.seek(SeekFrom::End(-10 - length as i64)).map_err(bad)?;
    let footer = exactly(length as u64, &mut file)?;
    let footer = root_as_footer(&footer).map_err(bad)?;
    let schema = schema(footer.schema())?;
    let blocks = footer
        .dictionaries()
        .into_iter()
        .chain(footer.recordBatches());
    let blocks = Vec::from_iter(blocks.flatten());
    let ends = (blocks.iter()).map(|it| it.offset().saturating_add(it.bodyLength()) as u64);
    refuse_joined(
        file.get_ref(),
        ends.max().unwrap_or(0),
        b"ARROW1ARROW1",
        "Arrow",
    )?;
    let offsets = Vec::from_iter(blocks.iter().map(|block| block.offset()));
    super::open(Format::Arrow, &Arc::clone(&schema), wanted, |columns| {
        let (mut decoder, mut offsets) = (Decoder::new(schema, columns), offsets.into_iter());
        Ok(Box::new(move || {
            for offset in offsets.by_ref() {
                file.seek(SeekFrom::Start(offset as u64)).map_err(bad)?;
                let header = header(&mut file)?.ok_or_else(|| bad("a block is empty"))?;
                if let Some(batch) = decoder.take(&header, &mut file)? {
                    return Ok(Some(batch));
                }
            }
            Ok(None)
        }))
    })
}

fn schema(schema: Option<arrow_ipc::Schema>) -> Result<SchemaRef, ReadError> {
    let schema = schema.ok_or_else(|| bad("it has no schema"))?;
    if !schema.endianness().equals_to_target_endianness() {
        return Err(ReadError::invalid(
            "the Arrow data has the byte order of another machine",
        ));
    }
    decode(Format::Arrow, || {
        try_fb_to_schema(schema).map(Arc::new).map_err(bad)
    })
}

/// The header of the next message. A stream may end with a length of zero, or just end.
fn header(bytes: &mut dyn Read) -> Result<Option<Vec<u8>>, ReadError> {
    let mut word = Vec::new();
    if bytes.take(4).read_to_end(&mut word)? == 0 {
        return Ok(None);
    }
    if word == CONTINUATION {
        word = exactly(4, bytes)?;
    }
    match u32::from_le_bytes(word.try_into().map_err(|_| bad("a length is incomplete"))?) {
        0 => Ok(None),
        length if length as usize > LOG_BLOCK_BYTES => Err(too_large(Format::Arrow)),
        length => exactly(length.into(), bytes).map(Some),
    }
}

/// The buffer grows as the bytes come, so a false `length` costs nothing.
fn exactly(length: u64, bytes: &mut dyn Read) -> Result<Vec<u8>, ReadError> {
    let mut buffer = Vec::with_capacity(length.min(1 << 24) as usize);
    match bytes.take(length).read_to_end(&mut buffer)? as u64 == length {
        true => Ok(buffer),
        false => Err(bad("a message is incomplete")),
    }
}

struct Decoder {
    schema: SchemaRef,
    columns: Vec<usize>,
    dictionaries: HashMap<i64, ArrayRef>,
}

impl Decoder {
    fn new(schema: SchemaRef, columns: Vec<usize>) -> Self {
        let dictionaries = HashMap::new();
        Self {
            schema,
            columns,
            dictionaries,
        }
    }

    /// Reads the body of a message, and returns its rows unless it is a dictionary.
    fn take(
        &mut self,
        header: &[u8],
        bytes: &mut dyn Read,
    ) -> Result<Option<RecordBatch>, ReadError> {
        let message = root_as_message(header).map_err(bad)?;
        let (length, version) = (message.bodyLength() as u64, message.version());
        if length > LOG_BLOCK_BYTES as u64 {
            return Err(too_large(Format::Arrow));
        }
        let body = Buffer::from_vec(exactly(length, bytes)?);
        if let Some(dictionary) = message.header_as_dictionary_batch() {
            dictionary
                .data()
                .map_or(Ok(()), |data| measure(data, &body))?;
            read_dictionary(
                &body,
                dictionary,
                &self.schema,
                &mut self.dictionaries,
                &version,
            )
            .map_err(bad)?;
            let kept = self
                .dictionaries
                .values()
                .map(|it| it.get_buffer_memory_size());
            // An array that was not compressed counts the whole of its message for each buffer.
            let is_small = kept.sum::<usize>() <= 3 * LOG_BLOCK_BYTES;
            return is_small
                .then_some(None)
                .ok_or_else(|| too_large(Format::Arrow));
        }
        let batch = message.header_as_record_batch();
        let batch = batch.ok_or_else(|| bad("a message has no rows"))?;
        measure(batch, &body)?;
        let (schema, columns) = (Arc::clone(&self.schema), Some(&self.columns[..]));
        let rows = read_record_batch(&body, batch, schema, &self.dictionaries, columns, &version);
        rows.map(Some).map_err(bad)
    }
}

/// A compressed buffer starts with the length that it unpacks to.
fn measure(batch: arrow_ipc::RecordBatch, body: &[u8]) -> Result<(), ReadError> {
    let unpacked = |buffer: &arrow_ipc::Buffer| {
        let start = body
            .get(usize::try_from(buffer.offset()).ok()?..)?
            .first_chunk()?;
        u64::try_from(i64::from_le_bytes(*start))
            .ok()
            .filter(|_| buffer.length() > 0)
    };
    let buffers = batch
        .compression()
        .and(batch.buffers())
        .into_iter()
        .flatten();
    match buffers.filter_map(unpacked).fold(0, u64::saturating_add) > LOG_BLOCK_BYTES as u64 {
        true => Err(too_large(Format::Arrow)),
        false => Ok(()),
    }
}

fn bad(reason: impl std::fmt::Display) -> ReadError {
    damaged(Format::Arrow, reason)
}
