package io.skep.it.stores;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Hadoop's mini cluster, on loopback. */
class HdfsIT extends StoreContract {
  private static MiniDFSCluster cluster;

  @BeforeAll
  static void start(@TempDir Path folder) throws IOException {
    Configuration settings = new Configuration();
    settings.set("dfs.datanode.hostname", "127.0.0.1");
    cluster = new MiniDFSCluster.Builder(settings, folder.toFile()).numDataNodes(1).build();
    cluster.waitActive();
  }

  @AfterAll
  static void stop() {
    cluster.shutdown();
  }

  @Override
  protected String root() {
    return cluster.getURI().toString();
  }

  @Override
  protected Map<String, String> sparkSettings() {
    return Map.of();
  }
}
