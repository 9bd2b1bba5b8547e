<?xml version="1.0" encoding="UTF-8"?>
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>distribution</id>
  <formats>
    <format>dir</format>
  </formats>
  <includeBaseDirectory>false</includeBaseDirectory>

  <files>
    <file>
      <source>../client-agent/target/native/once</source>
      <outputDirectory>bin</outputDirectory>
      <fileMode>0755</fileMode>
    </file>
    <file>
      <source>../client-agent/target/native/libonce.so</source>
      <outputDirectory>lib/once</outputDirectory>
    </file>
    <file>
      <source>../client-agent/target/native/libonce-pages.so</source>
      <outputDirectory>lib/once</outputDirectory>
    </file>
    <file>
      <source>../client-agent/target/native/once-lookups</source>
      <outputDirectory>lib/once</outputDirectory>
      <fileMode>0755</fileMode>
    </file>
    <file>
      <source>../LICENSE</source>
      <outputDirectory>share/doc/once</outputDirectory>
    </file>
    <file>
      <source>../NOTICE</source>
      <outputDirectory>share/doc/once</outputDirectory>
    </file>
  </files>

  <fileSets>
    <fileSet>
      <directory>src/assembly/java</directory>
      <outputDirectory>lib/once</outputDirectory>
    </fileSet>
    <fileSet>
      <directory>notices</directory>
      <outputDirectory>share/doc/once/notices</outputDirectory>
    </fileSet>
  </fileSets>

  <dependencySets>
    <dependencySet>
      <outputDirectory>lib/once</outputDirectory>
      <outputFileNameMapping>${artifact.artifactId}.jar</outputFileNameMapping>
      <!-- Only compilers read these annotations. -->
      <excludes>
        <exclude>org.codehaus.mojo:animal-sniffer-annotations</exclude>
      </excludes>
    </dependencySet>
    <!-- Unpacked here, so that starting the agent needs no temporary directory. -->
    <dependencySet>
      <outputDirectory>lib/once</outputDirectory>
      <useProjectArtifact>false</useProjectArtifact>
      <includes>
        <include>org.rocksdb:rocksdbjni</include>
        <include>com.github.luben:zstd-jni</include>
      </includes>
      <unpack>true</unpack>
      <unpackOptions>
        <includes>
          <include>librocksdbjni-linux64.so</include>
          <include>librocksdbjni-linux-${os.arch}.so</include>
          <include>linux/*/*.so</include>
        </includes>
      </unpackOptions>
    </dependencySet>
  </dependencySets>
</assembly>
