using System.Net;
using System.Net.Sockets;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Observer;
using ParallelTestSdk.Tool.Diagnose.Resources;

namespace ParallelTestSdk.UnitTests.Diagnosis;

/// <summary>Has the observer's parts watch this process, and reads their log as the tool does.</summary>
[Trait("Category", "Compact")]
public sealed class ObserverTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly StreamWriter file;
    private readonly ObservationLog log;

    public ObserverTests()
    {
        file = new StreamWriter(folder["host" + ObservationFormat.LogExtension]) { AutoFlush = true };
        log = new ObservationLog(file);
    }

    public void Dispose()
    {
        file.Dispose();
        folder.Dispose();
    }

    [SkippableFact]
    public void An_open_file_is_seen_by_its_name()
    {
        Skip.If(OperatingSystem.IsMacOS(), "The observer has no list of open files on macOS.");
        using var database = File.Create(folder["shop ü%.db"]);

        new FileUse(log, named: []).Poll();

        Assert.Contains(Seen(), seen => seen.Kind == Sighting.Opened && Path.GetFileName(seen.Name) == "shop ü%.db");
    }

    [Fact]
    public void A_path_from_a_message_is_followed_while_it_is_closed()
    {
        var files = new FileUse(log, named: [folder["brief.txt"]]);

        var path = folder.Write("brief.txt", "");
        files.Poll();

        Assert.Contains(Seen(), seen => seen.Kind == Sighting.Changed && seen.Name == path);
    }

    [Fact]
    public void A_new_listener_and_a_connection_are_seen_by_their_port()
    {
        var ports = new ListeningPorts(log);
        ports.Poll();
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        var address = (IPEndPoint)server.LocalEndpoint;

        ports.Poll();
        using (new SocketEvents(log))
        {
            using var client = new TcpClient();
            client.Connect(address);
        }

        Assert.Equal(
            [(Sighting.Listened, ""), (Sighting.Connected, "127.0.0.1")],
            Seen().Where(seen => seen.Port == address.Port).Select(seen => (seen.Kind, seen.Host))
        );
    }

    private List<Observation> Seen() =>
        new ObservationFolder(folder.Root, new ObserverRequest([], [])).Read(new RunIdentity()).Observations;
}
