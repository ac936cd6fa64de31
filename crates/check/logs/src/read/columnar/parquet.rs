//! Parquet, decoded to record batches by the `parquet` crate.
//!
//! That crate allocates whatever a page's header says that the page unpacks to. So the file is given
//! to it through [`Pages`], which reads each header first.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use arrow_schema::{DataType, Field, FieldRef, Schema, TimeUnit};
use bytes::Bytes;
use dataword_base::limits::LOG_BLOCK_BYTES;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ProjectionMask};
use parquet::basic::Type;
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, Length};

use super::{PIECE_ROWS, damaged, decode, too_large};
use crate::read::error::ReadError;
use crate::read::joined::refuse_joined;
use crate::read::layout::Format;
use crate::read::opened::Opened;
use crate::read::plan::Wanted;

pub fn open<'a>(file: File, wanted: Wanted) -> Result<Opened<'a>, ReadError> {
    let metadata = decode(Format::Parquet, || {
        let stated = ArrowReaderMetadata::load(&file, ArrowReaderOptions::new()).map_err(bad)?;
        let chunks = (stated.metadata().row_groups().iter()).flat_map(|it| it.columns());
        let ends = chunks
            .map(|it| it.byte_range())
            .map(|(start, length)| start + length);
        refuse_joined(&file, ends.max().unwrap_or(0), b"PAR1PAR1", "Parquet")?;
        let fields = (stated.schema().fields.iter().enumerate())
            .map(|(at, field)| far_reaching(&stated, at).unwrap_or_else(|| as_view(field)));
        let fields = Vec::from_iter(fields);
        let options = ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(fields)));
        Ok(ArrowReaderMetadata::try_new(Arc::clone(stated.metadata()), options).unwrap_or(stated))
    })?;
    let schema = Arc::clone(metadata.schema());
    let groups = metadata.metadata().row_groups().iter();
    let mut rows_left: i128 = groups.map(|group| i128::from(group.num_rows())).sum();
    super::open(Format::Parquet, &schema, wanted, |columns| {
        let unpacked = Arc::new(AtomicU64::new(0));
        let mask = ProjectionMask::roots(metadata.parquet_schema(), columns);
        let pages = Pages {
            file,
            unpacked: Arc::clone(&unpacked),
        };
        let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(pages, metadata);
        let builder = builder.with_projection(mask).with_batch_size(PIECE_ROWS);
        let mut reader = decode(Format::Parquet, || builder.build().map_err(bad))?;
        Ok(Box::new(move || {
            let batch = reader.next().transpose();
            if unpacked.swap(0, Ordering::Relaxed) > LOG_BLOCK_BYTES as u64 {
                return Err(too_large(Format::Parquet));
            }
            let batch = batch.map_err(bad)?;
            rows_left -= batch.as_ref().map_or(0, |batch| batch.num_rows() as i128);
            if rows_left < 0 || batch.is_none() && rows_left > 0 {
                return Err(bad("its pages and its footer differ in the number of rows"));
            }
            Ok(batch)
        }))
    })
}

/// The field at `position` in microseconds, if it is an `INT96` timestamp of no stated unit, as Spark and
/// Hive write. In nanoseconds, a date such as 9999-12-31 would wrap around.
fn far_reaching(file: &ArrowReaderMetadata, position: usize) -> Option<FieldRef> {
    let column = file
        .parquet_schema()
        .root_schema()
        .get_fields()
        .get(position)?;
    let mut notes = file
        .metadata()
        .file_metadata()
        .key_value_metadata()
        .into_iter()
        .flatten();
    let is_bare = column.is_primitive()
        && column.get_physical_type() == Type::INT96
        && !notes.any(|note| note.key == ARROW_SCHEMA_META_KEY);
    let kind = DataType::Timestamp(TimeUnit::Microsecond, None);
    is_bare.then(|| Arc::new(file.schema().field(position).clone().with_data_type(kind)))
}

/// The same field with its texts left in their pages, so that a repeated one is not copied.
fn as_view(field: &FieldRef) -> FieldRef {
    fn view(kind: &DataType) -> DataType {
        match kind {
            DataType::Utf8 | DataType::LargeUtf8 => DataType::Utf8View,
            DataType::Binary | DataType::LargeBinary => DataType::BinaryView,
            DataType::Dictionary(_, values) => view(values),
            DataType::Struct(fields) => DataType::Struct(fields.iter().map(as_view).collect()),
            other => other.clone(),
        }
    }
    Arc::new(Field::clone(field).with_data_type(view(field.data_type())))
}

struct Pages {
    file: File,
    /// What the pages of the present record batch unpack to, in bytes.
    unpacked: Arc<AtomicU64>,
}

impl Length for Pages {
    fn len(&self) -> u64 {
        self.file.len()
    }
}

impl ChunkReader for Pages {
    type T = BufReader<File>;

    /// Called at the header of each page.
    fn get_read(&self, start: u64) -> Result<Self::T, ParquetError> {
        let mut header = self.file.get_read(start)?;
        let size = unpacked_size(header.fill_buf()?)
            .ok_or_else(|| ParquetError::General("a page has no header".to_owned()))?;
        if self.unpacked.fetch_add(size, Ordering::Relaxed) + size > LOG_BLOCK_BYTES as u64 {
            return Err(ParquetError::General("the limit is passed".to_owned()));
        }
        Ok(header)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes, ParquetError> {
        if start.saturating_add(length as u64) > self.len() {
            return Err(ParquetError::EOF("a page ends after the file".to_owned()));
        }
        self.file.get_bytes(start, length)
    }
}

/// In Thrift's compact protocol a page's header starts with its type and this size. Each is marked as
/// the next field and a 32-bit integer, and is written doubled, seven bits to a byte.
fn unpacked_size(header: &[u8]) -> Option<u64> {
    const NEXT_INTEGER: u8 = 0x15;
    let [NEXT_INTEGER, _, NEXT_INTEGER, size @ ..] = header else {
        return None;
    };
    let last = size.iter().take(5).position(|byte| byte & 0x80 == 0)?;
    let groups = size[..=last].iter().rev();
    Some(groups.fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7f)) / 2)
}

fn bad(reason: impl std::fmt::Display) -> ReadError {
    damaged(Format::Parquet, reason)
}
