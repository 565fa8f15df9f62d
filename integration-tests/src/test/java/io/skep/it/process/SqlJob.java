package io.skep.it.process;

import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * A Spark application that runs the statements in its argument. It prints their rows, and reports
 * on standard error how long each took and which executors ran tasks.
 */
public final class SqlJob {
  private SqlJob() {}

  public static void main(String[] args) {
    SparkSession spark = SparkSession.builder().enableHiveSupport().getOrCreate();
    spark.sparkContext().setLogLevel("WARN");
    Set<String> executors = new ConcurrentSkipListSet<>();
    spark
        .sparkContext()
        .addSparkListener(
            new SparkListener() {
              @Override
              public void onTaskEnd(SparkListenerTaskEnd task) {
                executors.add(task.taskInfo().executorId());
              }
            });
    try {
      for (String statement : args[0].strip().split(";")) {
        long start = System.nanoTime();
        for (Row row : spark.sql(statement).collectAsList()) {
          System.out.println(row.mkString(" "));
        }
        System.err.printf(
            "Took %.1f s: %s%n",
            (System.nanoTime() - start) / 1e9, statement.strip().replaceAll("\\s+", " "));
      }
    } finally {
      spark.stop();
    }
    System.err.println("Tasks ran on executors " + executors);
  }
}
