package io.skep.it.hive;

import io.skep.it.process.TestJvm;
import io.skep.it.support.ObservedFileSystem;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.metastore.HiveMetaStore;
import org.apache.hadoop.hive.metastore.TSetIpAddressProcessor;
import org.apache.thrift.server.TServer;
import org.apache.thrift.server.TThreadPoolServer;
import org.apache.thrift.transport.TServerSocket;

/** Hive's Thrift metastore in a process of its own, on loopback, with its database on disk. */
final class MetastoreService implements AutoCloseable {
  private final Path folder;
  private String port = "0";
  private TestJvm jvm;

  MetastoreService(Path folder) throws IOException, InterruptedException {
    this.folder = folder;
    start();
  }

  /** After {@link #close}, it comes back at the same address with what it held. */
  void start() throws IOException, InterruptedException {
    jvm = TestJvm.startWithoutSkep(Main.class, "1g", List.of(folder.toString(), port));
    port = jvm.awaitOutput("(?<=listening on )\\d+(?=\\n)");
  }

  String uri() {
    return "thrift://127.0.0.1:" + port;
  }

  /** Kills the process. */
  @Override
  public void close() {
    jvm.close();
  }

  /** Hive's own main listens on every address. This one also ends with its input. */
  static final class Main {
    private Main() {}

    public static void main(String[] args) throws Exception {
      HiveConf settings = new HiveConf();
      settings.set(
          "javax.jdo.option.ConnectionURL", "jdbc:derby:" + args[0] + "/database;create=true");
      settings.set("hive.metastore.warehouse.dir", args[0] + "/warehouse");
      settings.set("hive.metastore.schema.verification", "false");
      settings.set("datanucleus.schema.autoCreateAll", "true");
      // Spark 4 does not ship the default pool.
      settings.set("datanucleus.connectionPoolingType", "dbcp");
      settings.set("fs.file.impl", ObservedFileSystem.class.getName());
      TSetIpAddressProcessor<?> processor =
          new TSetIpAddressProcessor<>(
              HiveMetaStore.newRetryingHMSHandler("service", settings, false));
      ServerSocket socket =
          new ServerSocket(Integer.parseInt(args[1]), 50, InetAddress.getLoopbackAddress());
      TServer server =
          new TThreadPoolServer(
              new TThreadPoolServer.Args(new TServerSocket(socket)).processor(processor));
      new Thread(server::serve).start();
      System.out.println("listening on " + socket.getLocalPort());
      System.in.readAllBytes();
      System.exit(0);
    }
  }
}
