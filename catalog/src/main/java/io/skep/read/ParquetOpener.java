package io.skep.read;

import io.skep.format.DataFile;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Map;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.FileSplit;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.task.TaskAttemptContextImpl;
import org.apache.parquet.filter2.predicate.FilterPredicate;
import org.apache.parquet.format.converter.ParquetMetadataConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.ParquetInputFormat;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.spark.sql.catalyst.util.DateTimeUtils;
import org.apache.spark.sql.catalyst.util.RebaseDateTime.RebaseSpec;
import org.apache.spark.sql.execution.datasources.DataSourceUtils;
import org.apache.spark.sql.execution.datasources.parquet.ParquetReadSupport;
import org.apache.spark.sql.execution.datasources.parquet.VectorizedParquetRecordReader;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.jspecify.annotations.Nullable;

/** Opens Spark's vectorized Parquet reader on splits. One serves a whole task. */
final class ParquetOpener {
  private static final String CORRECTED = "CORRECTED";

  /**
   * An open file.
   *
   * @param rowIndex Parquet's own row positions, when it may skip rows and positions are needed
   */
  record Opened(
      VectorizedParquetRecordReader reader, ColumnarBatch batch, @Nullable ColumnVector rowIndex) {}

  private final ReadSpec spec;
  private final JobConf conf;

  ParquetOpener(ReadSpec spec) {
    this.spec = spec;
    conf = new JobConf(spec.folder().configuration());
    conf.set(ParquetInputFormat.READ_SUPPORT_CLASS, ParquetReadSupport.class.getName());
    conf.setBoolean("spark.sql.parquet.binaryAsString", false);
    conf.setBoolean("spark.sql.parquet.int96AsTimestamp", true);
    conf.setBoolean("spark.sql.parquet.inferTimestampNTZ.enabled", true);
    conf.setBoolean("spark.sql.legacy.parquet.nanosAsLong", false);
    conf.setBoolean("spark.sql.parquet.fieldId.read.enabled", false);
    conf.setBoolean("spark.sql.parquet.enableVectorizedReader", true);
    // HDFS checks what it reads. A local disk does only while a file keeps its hidden checksum
    // file.
    conf.setBoolean(
        ParquetInputFormat.PAGE_VERIFY_CHECKSUM_ENABLED,
        !"hdfs".equals(spec.folder().root().toUri().getScheme()));
  }

  Opened open(Split split, FileLayout layout, boolean needsPositions, int capacity)
      throws IOException {
    Path path = spec.folder().resolve(split.file().path());
    FileMetaData adopted = split.file().adopted() ? footer(path, split.file()) : null;
    FilterPredicate filter =
        new ParquetPredicates(layout, split.file(), adopted == null ? null : adopted.getSchema())
            .convert(spec.condition());
    conf.unset(ParquetInputFormat.FILTER_PREDICATE);
    if (filter != null) {
      ParquetInputFormat.setFilterPredicate(conf, filter);
    }
    boolean rowIndex = needsPositions && filter != null;
    StructType requested = layout.requested(rowIndex);
    conf.set(ParquetReadSupport.SPARK_ROW_REQUESTED_SCHEMA(), requested.json());
    conf.setBoolean("spark.sql.caseSensitive", adopted == null);

    VectorizedParquetRecordReader reader = newReader(adopted, capacity);
    boolean opened = false;
    try {
      reader.initialize(
          new FileSplit(path, split.offset(), split.bytes(), new String[0]),
          new TaskAttemptContextImpl(conf, new TaskAttemptID()));
      ColumnarBatch batch = reader.resultBatch();
      opened = true;
      return new Opened(reader, batch, rowIndex ? batch.column(requested.length() - 1) : null);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("while opening " + path);
    } finally {
      if (!opened) {
        reader.close();
      }
    }
  }

  private FileMetaData footer(Path path, DataFile file) throws IOException {
    HadoopInputFile input = HadoopInputFile.fromPath(path, conf);
    if (input.getLength() != file.bytes()) {
      throw new IOException(
          "it had "
              + file.bytes()
              + " bytes when it was adopted, and now has "
              + input.getLength());
    }
    try (ParquetFileReader reader =
        ParquetFileReader.open(
            input,
            org.apache.parquet.HadoopReadOptions.builder(conf)
                .withMetadataFilter(ParquetMetadataConverter.SKIP_ROW_GROUPS)
                .build())) {
      return reader.getFileMetaData();
    }
  }

  /** Skep's own files use the proleptic calendar; an adopted one's footer says what it uses. */
  private VectorizedParquetRecordReader newReader(@Nullable FileMetaData adopted, int capacity) {
    if (adopted == null) {
      return new VectorizedParquetRecordReader(
          null, CORRECTED, "UTC", CORRECTED, "UTC", false, capacity);
    }
    SQLConf session = SQLConf.get();
    Map<String, String> notes = adopted.getKeyValueMetaData();
    RebaseSpec dates =
        DataSourceUtils.datetimeRebaseSpec(
            notes::get, session.getConfString("spark.sql.parquet.datetimeRebaseModeInRead"));
    RebaseSpec int96 =
        DataSourceUtils.int96RebaseSpec(
            notes::get, session.getConfString("spark.sql.parquet.int96RebaseModeInRead"));
    boolean shifted =
        session.isParquetINT96TimestampConversion()
            && !String.valueOf(adopted.getCreatedBy()).startsWith("parquet-mr");
    return new VectorizedParquetRecordReader(
        shifted ? DateTimeUtils.getZoneId(session.sessionLocalTimeZone()) : null,
        dates.mode().toString(),
        dates.timeZone(),
        int96.mode().toString(),
        int96.timeZone(),
        false,
        capacity);
  }
}
