package io.skep.write;

import io.skep.format.Definition;
import io.skep.format.Schemas;
import io.skep.format.Settings;
import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.api.WriteSupport;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.hadoop.util.HadoopOutputFile;
import org.apache.parquet.io.OutputFile;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.datasources.parquet.ParquetWriteSupport;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.StructType;

/** Opens Spark's Parquet writer with the table's own settings, whatever the session's are. */
final class ParquetOutput {
  private static final long ROW_GROUP_BYTES = 32 << 20;

  private final Definition definition;
  private final Configuration hadoop;
  private final Configuration parquet = new Configuration(false);
  private final SQLConf proleptic = new SQLConf();

  ParquetOutput(WriteSpec spec) {
    definition = spec.definition();
    hadoop = spec.folder().configuration();
    parquet.set(
        ParquetWriteSupport.SPARK_ROW_SCHEMA(),
        ((StructType) Schemas.inMemory(definition.fileSchema())).asNullable().json());
    parquet.set("spark.sql.parquet.writeLegacyFormat", "false");
    parquet.set("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS");
    parquet.set("spark.sql.parquet.fieldId.write.enabled", "true");
    parquet.set("spark.sql.parquet.variant.annotateLogicalType.enabled", "false");
    proleptic.setConfString("spark.sql.parquet.datetimeRebaseModeInWrite", "CORRECTED");
    proleptic.setConfString("spark.sql.parquet.int96RebaseModeInWrite", "CORRECTED");
  }

  ParquetWriter<InternalRow> create(Path path) throws IOException {
    Builder builder =
        new Builder(
                HadoopOutputFile.fromPath(path, hadoop),
                SQLConf.withExistingConf(proleptic, ParquetWriteSupport::new))
            .withConf(parquet)
            .withWriteMode(ParquetFileWriter.Mode.OVERWRITE)
            .withCompressionCodec(
                CompressionCodecName.valueOf(definition.setting(Settings.COMPRESSION).name()))
            .withRowGroupSize(ROW_GROUP_BYTES);
    if (definition.key().size() == 1) {
      // Values that never repeat only fill a dictionary that is then thrown away.
      builder.withDictionaryEncoding(definition.keyColumns().get(0).name(), false);
    }
    return builder.build();
  }

  private static final class Builder extends ParquetWriter.Builder<InternalRow, Builder> {
    private final WriteSupport<InternalRow> support;

    Builder(OutputFile file, WriteSupport<InternalRow> support) {
      super(file);
      this.support = support;
    }

    @Override
    protected Builder self() {
      return this;
    }

    @Override
    protected WriteSupport<InternalRow> getWriteSupport(Configuration unused) {
      return support;
    }
  }
}
