import java.io.File;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.MiniYARNCluster;

/**
 * Real HDFS and YARN servers in one JVM, on loopback.
 *
 * <p>The arguments are a folder to work in, and a port that opens once all is up. By then the
 * folder holds conf/, which serves as HADOOP_CONF_DIR.
 */
public class MiniCluster {
    static final String HOST = "127.0.0.1";

    public static void main(String[] arguments) throws Exception {
        // Without this, the servers that are up would keep a failed start alive.
        Thread.currentThread().setUncaughtExceptionHandler((thread, error) -> {
            error.printStackTrace();
            Runtime.getRuntime().halt(1);
        });
        File folder = new File(arguments[0]);
        System.setProperty("test.build.data", folder.getPath());
        YarnConfiguration settings = settings();

        MiniDFSCluster hdfs = new MiniDFSCluster.Builder(settings, new File(folder, "hdfs")).build();
        hdfs.waitActive();

        MiniYARNCluster yarn = new MiniYARNCluster("yarn", 1, 1, 1);
        yarn.init(settings);
        yarn.start();
        yarn.waitForNodeManagersToConnect(60_000);

        Configuration forClients = new Configuration(yarn.getConfig());
        forClients.unset("net.topology.node.switch.mapping.impl"); // a class that Spark lacks
        File conf = new File(folder, "conf");
        conf.mkdirs();
        for (String name : new String[] {"core-site.xml", "yarn-site.xml"}) {
            try (OutputStream file = new FileOutputStream(new File(conf, name))) {
                forClients.writeXml(file);
            }
        }
        int port = Integer.parseInt(arguments[1]);
        try (ServerSocket ready = new ServerSocket(port, 50, InetAddress.getByName(HOST))) {
            Thread.currentThread().join();
        }
    }

    static YarnConfiguration settings() {
        YarnConfiguration settings = new YarnConfiguration();
        for (String server : new String[] {"resourcemanager", "nodemanager", "timeline-service"}) {
            settings.set("yarn." + server + ".hostname", HOST);
            settings.set("yarn." + server + ".bind-host", HOST);
        }
        settings.set("yarn.scheduler.capacity.root.queues", "default");
        settings.set("yarn.scheduler.capacity.root.default.capacity", "100");
        settings.set("yarn.scheduler.capacity.maximum-am-resource-percent", "0.5");
        // Room for a driver and two executors of the size that the manual gives them.
        settings.setInt("yarn.minicluster.yarn.nodemanager.resource.memory-mb", 24 * 1024);
        settings.setBoolean("yarn.nodemanager.disk-health-checker.enable", false);
        settings.setBoolean("yarn.nodemanager.vmem-check-enabled", false);
        settings.set("yarn.nodemanager.env-whitelist", "JAVA_HOME,PATH,LANG,SPARK_LOCAL_IP");
        return settings;
    }
}
