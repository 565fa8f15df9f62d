package io.skep.spark;

import java.util.function.Supplier;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.apache.spark.util.collection.unsafe.sort.PrefixComparator;
import org.apache.spark.util.collection.unsafe.sort.RecordComparator;
import org.apache.spark.util.collection.unsafe.sort.UnsafeExternalSorter;

/** Makes Spark's spilling sorter, whose parameters differ in each release line. */
public final class Sorters {
  /** The Spark line that this jar was built for. */
  static final String LINE = "4.3";

  private Sorters() {}

  /** A sorter that spills only when memory runs short. */
  public static UnsafeExternalSorter create(
      TaskContext task,
      Supplier<RecordComparator> records,
      PrefixComparator prefixes,
      int initialSize,
      long pageBytes) {
    SparkEnv env = SparkEnv.get();
    return UnsafeExternalSorter.create(
        task.taskMemoryManager(),
        env.blockManager(),
        env.serializerManager(),
        task,
        records,
        prefixes,
        initialSize,
        pageBytes,
        Integer.MAX_VALUE,
        Long.MAX_VALUE,
        -1,
        false);
  }
}
