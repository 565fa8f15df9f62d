package io.skep.it.support;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.metastore.HiveMetaStore;
import org.apache.hadoop.hive.metastore.TSetIpAddressProcessor;
import org.apache.hadoop.hive.ql.session.SessionState;
import org.apache.spark.sql.hive.HiveExternalCatalog;
import org.apache.thrift.server.TServer;
import org.apache.thrift.server.TThreadPoolServer;
import org.apache.thrift.transport.TServerSocket;

/** Serves the metastore of the shared Spark to other processes, over Thrift on loopback. */
public final class SharedMetastore implements AutoCloseable {
  private final ServerSocket socket;
  private final TServer server;

  public SharedMetastore() throws Exception {
    HiveExternalCatalog catalog =
        (HiveExternalCatalog) SharedSpark.newSession().sharedState().externalCatalog().unwrapped();
    HiveConf settings = new HiveConf(((SessionState) catalog.client().getState()).getConf());
    settings.setBoolVar(HiveConf.ConfVars.METASTORE_EXECUTE_SET_UGI, false);
    socket = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    server =
        new TThreadPoolServer(
            new TThreadPoolServer.Args(new TServerSocket(socket))
                .minWorkerThreads(0)
                .processor(
                    new TSetIpAddressProcessor<>(
                        HiveMetaStore.newRetryingHMSHandler("shared", settings, false))));
    Thread thread = new Thread(server::serve, "shared-metastore");
    thread.setDaemon(true);
    thread.start();
  }

  public String uri() {
    return "thrift://127.0.0.1:" + socket.getLocalPort();
  }

  @Override
  public void close() throws IOException {
    server.stop();
    socket.close();
  }
}
