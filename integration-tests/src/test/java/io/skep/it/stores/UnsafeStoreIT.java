package io.skep.it.stores;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.support.SharedSpark;
import io.skep.it.support.SqlTest;
import java.net.URI;
import java.nio.file.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;

/** A store that Skep does not know may let two writers win, so it takes no table. */
class UnsafeStoreIT extends SqlTest {
  /** The local disk under a scheme that says nothing of what it can do. */
  public static final class UnknownStore extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("unknown:///");
    }
  }

  @Test
  void refusesAViewfsMountOfALocalDisk() {
    spark
        .conf()
        .set("fs.viewfs.mounttable.default.link./mount", SharedSpark.folder().toUri().toString());
    assertFails(
        "CREATE TABLE t (id int) LOCATION 'viewfs:///mount/%s'".formatted(database),
        "SKEP_REFUSED",
        "'viewfs'");
  }

  @Test
  void refusesANewTableAndWritesToACopiedOneButReadsIt() {
    spark.conf().set("fs.unknown.impl", UnknownStore.class.getName());
    Path folder = SharedSpark.folder().resolve(database);
    assertFails(
        "CREATE TABLE t (id int) LOCATION 'unknown://%s'".formatted(folder),
        "SKEP_REFUSED",
        "no way to commit safely on 'unknown'");
    assertThat(folder).doesNotExist();

    sql("CREATE TABLE t LOCATION '%s' AS SELECT 1 id".formatted(folder));
    Dataset<Row> copy = spark.read().format("skep").load("unknown://" + folder);
    assertThat(rows(copy)).containsExactly("1");
    assertFails(
        () -> copy.write().format("skep").mode("append").save("unknown://" + folder),
        "SKEP_REFUSED",
        "conditional writes");
  }
}
