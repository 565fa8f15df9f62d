package io.skep.it.sql;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerEvent;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.ui.SQLAppStatusStore;
import org.apache.spark.sql.execution.ui.SQLPlanMetric;
import org.apache.spark.sql.execution.ui.SparkListenerSQLExecutionStart;
import scala.Option;

/** What Spark's UI would show of an action: its jobs, the rows they read, and SQL metrics. */
public final class Observed extends SparkListener {
  private final SparkSession spark;
  private final List<String> jobs = new CopyOnWriteArrayList<>();
  private final List<Long> executions = new CopyOnWriteArrayList<>();
  private final AtomicLong recordsRead = new AtomicLong();

  private Observed(SparkSession spark) {
    this.spark = spark;
  }

  public static Observed during(SparkSession spark, String statement) {
    Observed observed = new Observed(spark);
    observed.awaitEvents();
    spark.sparkContext().addSparkListener(observed);
    try {
      spark.sql(statement).collectAsList();
      observed.awaitEvents();
    } finally {
      spark.sparkContext().removeSparkListener(observed);
    }
    return observed;
  }

  /** The description of each job; empty for a job without one. */
  public List<String> jobs() {
    return jobs;
  }

  public long recordsRead() {
    return recordsRead.get();
  }

  /** The sum of the SQL metrics with this name, of which there must be one. */
  public long metric(String name) {
    SQLAppStatusStore store = spark.sharedState().statusStore();
    Map<Long, Long> values = new HashMap<>();
    for (long execution : executions) {
      var shown = store.executionMetrics(execution);
      for (SQLPlanMetric metric : list(store.execution(execution).get().metrics().iterator())) {
        Option<String> value = shown.get(metric.accumulatorId());
        if (metric.name().equals(name) && value.isDefined()) {
          values.put(metric.accumulatorId(), Long.parseLong(value.get().replace(",", "")));
        }
      }
    }
    assertThat(values).as("metrics named '%s'", name).isNotEmpty();
    return values.values().stream().mapToLong(Long::longValue).sum();
  }

  static <T> List<T> list(scala.collection.Iterator<T> items) {
    List<T> list = new ArrayList<>();
    while (items.hasNext()) {
      list.add(items.next());
    }
    return list;
  }

  @Override
  public void onJobStart(SparkListenerJobStart job) {
    jobs.add(job.properties().getProperty("spark.job.description", ""));
  }

  @Override
  public void onTaskEnd(SparkListenerTaskEnd task) {
    if (task.taskMetrics() != null) {
      recordsRead.addAndGet(task.taskMetrics().inputMetrics().recordsRead());
    }
  }

  @Override
  public void onOtherEvent(SparkListenerEvent event) {
    if (event instanceof SparkListenerSQLExecutionStart start) {
      executions.add(start.executionId());
    }
  }

  private void awaitEvents() {
    try {
      spark.sparkContext().listenerBus().waitUntilEmpty();
    } catch (TimeoutException e) {
      throw new AssertionError("Spark's listeners did not catch up", e);
    }
  }
}
