package io.skep.spark;

import java.util.List;
import java.util.function.Supplier;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.analysis.TableOutputResolver;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.util.collection.unsafe.sort.PrefixComparator;
import org.apache.spark.util.collection.unsafe.sort.RecordComparator;
import org.apache.spark.util.collection.unsafe.sort.UnsafeExternalSorter;

/** The calls into Spark whose parameters differ in each release line. */
public final class MinorLine {
  /** The Spark line that this jar was built for. */
  static final String LINE = "4.1";

  private MinorLine() {}

  /** A sorter that spills only when memory runs short. */
  public static UnsafeExternalSorter sorter(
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
        false);
  }

  static LogicalPlan resolveFilling(
      String table, List<? extends Attribute> columns, LogicalPlan query) {
    return TableOutputResolver.resolveOutputColumns(
        table, Scala.<Attribute>seq(columns), query, true, SQLConf.get(), true);
  }
}
