using System.Buffers;
using System.Net;
using System.Net.Sockets;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace ParallelTestSdk.Runner.VSTest.Wire;

/// <summary>One end of VSTest's wire: JSON messages over loopback, each framed as <c>BinaryWriter</c> frames a string.</summary>
internal sealed class Connection : IDisposable
{
    public const int HighestVersion = 7;

    public static readonly JsonWriterOptions WriterOptions = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        SkipValidation = true,
    };

    private readonly Socket socket;
    private readonly BinaryReader reader;
    private readonly BinaryWriter writer;

    public Connection(Socket socket)
    {
        this.socket = socket;
        socket.NoDelay = true;
        var stream = new NetworkStream(socket);
        reader = new(new BufferedStream(stream, 1 << 16));
        writer = new(new BufferedStream(stream, 1 << 16));
    }

    public int Version { get; set; } = HighestVersion;

    /// <summary>The other end has gone, and all that it sent has been read.</summary>
    public bool HasEnded => socket.Poll(0, SelectMode.SelectRead) && socket.Available == 0;

    public static Connection To(int port)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Connect(IPAddress.Loopback, port);
        return new(socket);
    }

    public static Socket Listen(out int port)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        socket.Listen();
        port = ((IPEndPoint)socket.LocalEndPoint!).Port;
        return socket;
    }

    /// <returns>Null once the other end has gone.</returns>
    public Message? Receive()
    {
        try
        {
            var body = GC.AllocateUninitializedArray<byte>(reader.Read7BitEncodedInt());
            reader.BaseStream.ReadExactly(body);
            return new(body);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            return null;
        }
    }

    public void Send(string type, Action<Utf8JsonWriter> payload)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, WriterOptions))
        {
            json.WriteStartObject();
            if (type != Message.VersionCheck)
            {
                json.WriteNumber("Version"u8, Version);
            }

            json.WriteString("MessageType", type);
            json.WritePropertyName("Payload");
            payload(json);
            json.WriteEndObject();
        }

        Send([buffer.WrittenMemory]);
    }

    /// <summary>Sends one message made of these pieces. If the other end has gone, its reader finds that out.</summary>
    public void Send(IReadOnlyList<ReadOnlyMemory<byte>> pieces)
    {
        lock (writer)
        {
            try
            {
                writer.Write7BitEncodedInt(pieces.Sum(piece => piece.Length));
                foreach (var piece in pieces)
                {
                    writer.BaseStream.Write(piece.Span);
                }

                writer.Flush();
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException) { }
        }
    }

    public void Dispose() => socket.Dispose();
}
