import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import ProxyHandler, Request, build_opener

import psutil
import pytest
from helpers import free_port, serving


@dataclass
class Hadoop:
    """The mini cluster. Its files are seen through WebHDFS, which sparkcg does not use."""

    server: psutil.Process
    folder: Path

    def setting(self, name):
        settings = (self.folder / "conf/core-site.xml").read_text()
        return re.search(rf"<name>{name}</name>\s*<value>(.*?)<", settings)[1]

    @property
    def url(self):
        return self.setting("fs.defaultFS")

    @property
    def environment(self):
        return os.environ | {"HADOOP_CONF_DIR": str(self.folder / "conf")}

    def read(self, path):
        """None if nothing is there."""
        try:
            return self._ask("GET", path, "OPEN")
        except HTTPError as error:
            if error.code == 404:
                return None
            raise

    def write(self, path, content):
        target = json.loads(self._ask("PUT", path, "CREATE&noredirect=true"))["Location"]
        _send(Request(target, content, {"Content-Type": "application/octet-stream"}, method="PUT"))

    def rename(self, path, new_path):
        self._ask("PUT", path, f"RENAME&destination={quote(new_path)}")

    def contents_of(self, folder):
        """{path: bytes}, of all the files below."""
        contents = {}
        listing = json.loads(self._ask("GET", folder, "LISTSTATUS"))
        for entry in listing["FileStatuses"]["FileStatus"]:
            path = f"{folder}/{entry['pathSuffix']}"
            if entry["type"] == "FILE":
                contents[path] = self.read(path)
            else:
                contents |= self.contents_of(path)
        return contents

    def _ask(self, method, path, operation):
        address = self.setting("dfs.namenode.http-address")
        query = f"op={operation}&user.name={self.server.username()}"
        return _send(Request(f"http://{address}/webhdfs/v1{quote(path)}?{query}", method=method))


def _send(request):
    with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
        return response.read()


@pytest.fixture(scope="session")
def hadoop(tmp_path_factory):
    if not (jars := os.environ.get("SPARKCG_HADOOP_JARS")):
        pytest.skip("set SPARKCG_HADOOP_JARS to the mini cluster's jars; see docs/contributing.md")
    import pyspark

    folder = tmp_path_factory.mktemp("hadoop")
    port = free_port()
    spark_jars = Path(pyspark.__file__).with_name("jars")
    command = ["java", "-cp", f"{jars}/*:{spark_jars}/*", "-Djava.net.preferIPv4Stack=true"]
    command += ["--add-opens", "java.base/java.lang=ALL-UNNAMED"]
    command += [Path(__file__).with_name("MiniCluster.java"), folder, port]
    with serving(command, folder / "log", port) as server:
        yield Hadoop(server, folder)
        for container in server.children(recursive=True):  # which a failed test may leave
            container.kill()
