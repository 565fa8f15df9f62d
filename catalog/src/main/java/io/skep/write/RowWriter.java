package io.skep.write;

import io.skep.format.Bytes;
import io.skep.format.Definition;
import io.skep.format.Limits;
import io.skep.format.Ordered;
import io.skep.format.Partitioning;
import io.skep.format.Schemas;
import io.skep.format.SkepException;
import io.skep.format.ValueKind;
import io.skep.keys.KeyEncoder;
import io.skep.spark.Scala;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Takes a task's rows in any order, and writes them sorted, in as few files as their partitions
 * allow.
 */
final class RowWriter implements AutoCloseable {
  private final WriteSpec spec;
  private final Definition definition;
  private final Partitioning partitioning;
  private final KeyEncoder keys;
  private final boolean keyed;
  private final UnsafeProjection toFileRow;
  private final int[] sortOrdinals;
  private final DataType[] sortTypes;
  private final ValueKind[] sortKinds;
  private final FileSeries files;
  private final @Nullable RowSorter sorter;
  private final Map<Ordered, Integer> partitionNumbers = new HashMap<>();
  private final List<Ordered> partitions = new ArrayList<>();
  private final Bytes partition = new Bytes();
  private final Bytes key = new Bytes();
  private final Bytes ordering = new Bytes();
  private int lastPartition = -1;
  private long rows;

  RowWriter(WriteSpec spec) {
    this.spec = spec;
    definition = spec.definition();
    partitioning = definition.partitioning();
    StructType schema = definition.schema();
    keys = new KeyEncoder(spec.table(), definition, schema);
    keyed = definition.keyed();
    List<Expression> stored = new ArrayList<>();
    for (StructField column : definition.fileSchema().fields()) {
      stored.add(
          new BoundReference(
              Schemas.ordinal(schema, Schemas.id(column)),
              Schemas.inMemory(column.dataType()),
              true));
    }
    toFileRow = UnsafeProjection.create(Scala.<Expression>seq(stored));
    sortOrdinals =
        definition.sortColumns().stream()
            .mapToInt(column -> Schemas.ordinal(schema, Schemas.id(column)))
            .toArray();
    sortTypes =
        definition.sortColumns().stream().map(StructField::dataType).toArray(DataType[]::new);
    sortKinds = Arrays.stream(sortTypes).map(ValueKind::of).toArray(ValueKind[]::new);
    files = new FileSeries(spec);
    // Behind a sorter, files are made only once Spark has chosen among speculative attempts.
    boolean sorts =
        keyed || definition.partitioned() || sortOrdinals.length > 0 || spec.speculative();
    sorter = sorts ? new RowSorter(stored.size()) : null;
  }

  /** Adds a row that has all of the table's columns. */
  void add(InternalRow row) {
    try {
      if (sorter == null) {
        files.write(Partitioning.UNPARTITIONED, row);
        return;
      }
      key.clear();
      for (int i = 0; i < sortOrdinals.length; i++) {
        boolean isNull = row.isNullAt(sortOrdinals[i]);
        key.add(isNull ? 0 : 1);
        if (!isNull) {
          sortKinds[i].encode(row, sortOrdinals[i], sortTypes[i], key);
        }
      }
      int keyStart = key.length();
      ordering.clear();
      keys.addKey(row, key);
      keys.addOrdering(row, ordering);
      rows++;
      sorter.add(
          partitionOf(row), key, keyStart, ordering, keyed ? -rows : rows, toFileRow.apply(row));
    } catch (IOException e) {
      throw SkepException.storage("write to", spec.folder(), e);
    }
  }

  private int partitionOf(InternalRow row) {
    partition.clear();
    partitioning.encode(row, partition);
    if (lastPartition < 0 || partition.compareTo(partitions.get(lastPartition).bytes()) != 0) {
      lastPartition =
          partitionNumbers.computeIfAbsent(new Ordered(partition.toArray()), this::admit);
    }
    return lastPartition;
  }

  private int admit(Ordered id) {
    partitioning.checkFits(id, spec.table());
    partitions.add(id);
    checkPartitionCount(partitions.size(), spec.table());
    return partitions.size() - 1;
  }

  static void checkPartitionCount(int count, String table) {
    if (count > Limits.PARTITIONS_PER_WRITE) {
      throw new SkepException(
          SkepException.Code.LIMIT_EXCEEDED,
          "This write has rows for over "
              + Limits.PARTITIONS_PER_WRITE
              + " partitions of table "
              + table
              + ". Write it in parts, or partition the table more coarsely. Nothing was written.");
    }
  }

  /** Writes the files and adds them to the task's result. */
  void finish(Written into, int task) {
    try {
      if (sorter != null) {
        writeSorted(sorter);
      }
      files.finish(into, task);
    } catch (IOException e) {
      throw SkepException.storage("write to", spec.folder(), e);
    }
    TaskContext context = TaskContext.get();
    if (context.attemptNumber() > 0 || context.stageAttemptNumber() > 0) {
      into.markRetried();
    }
  }

  private void writeSorted(RowSorter sorted) throws IOException {
    // The index needs the input order only where one key's rows do not meet in the sorter.
    boolean needsSequence =
        spec.dropsLosers() && (definition.partitioned() || sortOrdinals.length > 0);
    while (sorted.next()) {
      if (spec.dropsLosers() && sorted.repeats()) {
        continue;
      }
      files.write(partitions.get(sorted.partition()), sorted.row());
      if (keyed) {
        sorted.readKey(key, ordering);
        files.index(key, needsSequence ? -sorted.rank() : 0, ordering);
      }
    }
  }

  @Override
  public void close() {
    if (sorter != null) {
      sorter.close();
    }
    files.close();
  }
}
