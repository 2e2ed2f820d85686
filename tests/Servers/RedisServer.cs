using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace ParallelTestSdk.Servers;

/// <summary>A real redis-server on a free loopback port, in a folder of its own.</summary>
internal sealed class RedisServer : IDisposable
{
    private readonly string program = OutsideProgram.Require("redis-server");
    private readonly string folder = Directory.CreateTempSubdirectory("pts-redis-").FullName;
    private readonly RedisServerOptions options;
    private ServerProcess? process;

    private RedisServer(RedisServerOptions options)
    {
        this.options = options;
        if (options.Tls)
        {
            WriteCertificate();
        }

        try
        {
            (process, Port) = ServerProcess.OnFreePort(Launch);
        }
        catch (IOException)
        {
            Dispose();
            throw;
        }
    }

    public int Port { get; }

    /// <summary>With the user and password, and without a database or query.</summary>
    public string Url => $"{(options.Tls ? "rediss" : "redis")}://{Login}127.0.0.1:{Port}";

    /// <summary>Self-signed, in PEM. On Linux a process trusts it when <c>SSL_CERT_FILE</c> names it.</summary>
    public string CertificateFile => Path.Combine(folder, "certificate.pem");

    private string KeyFile => Path.Combine(folder, "key.pem");

    private string Login =>
        options.Password is null
            ? ""
            : $"{Uri.EscapeDataString(options.User ?? "")}:{Uri.EscapeDataString(options.Password)}@";

    /// <summary>Returns once the server listens. Call it from a <c>[SkippableFact]</c>.</summary>
    public static RedisServer Start(RedisServerOptions? options = null) => new(options ?? new());

    /// <summary>Kills the server, as a crash would.</summary>
    public void Stop()
    {
        process?.Dispose();
        process = null;
    }

    /// <summary>Starts it again on the same port, after killing it if it still runs.</summary>
    public void Restart()
    {
        Stop();
        process = Launch(Port);
    }

    public void Dispose()
    {
        Stop();
        Directory.Delete(folder, recursive: true);
    }

    private ServerProcess Launch(int port)
    {
        List<string> arguments = ["--bind", "127.0.0.1", "--dir", folder, "--save", ""];
        if (options.Tls)
        {
            arguments.AddRange(["--port", "0", "--tls-port", $"{port}"]);
            arguments.AddRange(["--tls-cert-file", CertificateFile, "--tls-key-file", KeyFile]);
            arguments.AddRange(["--tls-auth-clients", "no"]);
        }
        else
        {
            arguments.AddRange(["--port", $"{port}"]);
        }

        if (options.User is not null)
        {
            arguments.AddRange(["--user", "default", "off"]);
            arguments.AddRange(["--user", options.User, "on", $">{options.Password}", .. options.Rules]);
        }
        else if (options.Password is not null)
        {
            arguments.AddRange(["--requirepass", options.Password]);
        }

        if (options.KeepsData)
        {
            arguments.AddRange(["--appendonly", "yes", "--appendfsync", "always"]);
        }

        arguments.AddRange(options.Arguments);
        return new ServerProcess(new ProcessStartInfo(program, arguments), "Ready to accept connections");
    }

    private void WriteCertificate()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName("localhost");
        names.AddIpAddress(IPAddress.Loopback);
        var request = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(1)
        );
        File.WriteAllText(CertificateFile, certificate.ExportCertificatePem());
        File.WriteAllText(KeyFile, key.ExportPkcs8PrivateKeyPem());
    }
}
