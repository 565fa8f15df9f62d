package io.skep.it.process;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;

/** A running {@code bin/skep server}, and Hive's JDBC driver out of the same Spark. */
record JdbcServer(Program process, String url, Driver driver) {
  static JdbcServer start(SkepCommand skep) throws Exception {
    Program process =
        skep.start(
            "server",
            "--hiveconf",
            "hive.server2.thrift.port=0",
            // This pool starts a thread for each statement until it is full, like a leak.
            "--hiveconf",
            "hive.server2.async.exec.threads=4");
    return new JdbcServer(
        process, process.awaitOutput("jdbc:hive2://127.0.0.1:\\d+(?= )"), hiveDriver());
  }

  Connection connect() throws SQLException {
    return driver.connect(url, new Properties());
  }

  String port() {
    return url.substring(url.lastIndexOf(':') + 1);
  }

  /** Leaves out the block manager's two pools, which grow to 100 threads as any Spark works. */
  long threads() throws IOException, InterruptedException {
    return diagnose("Thread.print").stream()
        .filter(line -> line.startsWith("\"") && !line.startsWith("\"block-manager-"))
        .count();
  }

  /** The Derby connections that survive a garbage collection. */
  long metastoreConnections() throws IOException, InterruptedException {
    return diagnose("GC.class_histogram").stream()
        .map(line -> line.trim().split("\\s+"))
        .filter(
            row -> row.length > 3 && row[3].equals("org.apache.derby.impl.jdbc.EmbedConnection"))
        .mapToLong(row -> Long.parseLong(row[1]))
        .sum();
  }

  private List<String> diagnose(String command) throws IOException, InterruptedException {
    String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    return new Program("jcmd", new ProcessBuilder(jcmd, Long.toString(process.pid()), command))
        .awaitSuccess();
  }

  private static Driver hiveDriver() throws IOException, ReflectiveOperationException {
    List<URL> jars = new ArrayList<>();
    for (var jar : Spark.underTest().home().resolve("jars").toFile().listFiles()) {
      jars.add(jar.toURI().toURL());
    }
    return new URLClassLoader(jars.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())
        .loadClass("org.apache.hive.jdbc.HiveDriver")
        .asSubclass(Driver.class)
        .getConstructor()
        .newInstance();
  }
}
