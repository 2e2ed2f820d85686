using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using ParallelTestSdk.Runner.Redis;

namespace ParallelTestSdk.UnitTests.Servers;

[Trait("Category", "Server")]
public class RedisServerTests
{
    [SkippableTheory]
    [InlineData(null, true, "kept")]
    [InlineData("ci", false, null)]
    public void A_server_asks_for_its_login_and_comes_back_on_its_port(string? user, bool keepsData, string? expected)
    {
        using var server = RedisServer.Start(
            new()
            {
                User = user,
                Password = "p@ss:/word",
                KeepsData = keepsData,
            }
        );
        var address = RedisAddress.Parse("Url", server.Url);
        using (var before = address.Connect())
        {
            before.GetDatabase().StringSet("key", "kept");
        }

        Assert.Throws<RedisRefusalException>(RedisAddress.Parse("Url", $"redis://127.0.0.1:{server.Port}").Connect);
        server.Restart();

        using var after = address.Connect();
        Assert.Equal(expected, after.GetDatabase().StringGet("key"));
    }

    [SkippableFact]
    public void A_TLS_server_shows_its_certificate()
    {
        using var server = RedisServer.Start(new() { Tls = true });
        using var client = new TcpClient("127.0.0.1", server.Port);
        using var stream = new SslStream(client.GetStream());
        var trust = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        trust.CustomTrustStore.ImportFromPemFile(server.CertificateFile);

        stream.AuthenticateAsClient(
            new SslClientAuthenticationOptions { TargetHost = "127.0.0.1", CertificateChainPolicy = trust }
        );
        stream.Write("PING\r\n"u8);

        Assert.Equal("+PONG", new StreamReader(stream).ReadLine());
    }

    [Fact]
    public void A_missing_program_skips_by_name_but_fails_in_CI()
    {
        Assert.Null(OutsideProgram.Find("no-such-server"));
        Assert.StartsWith(
            "no-such-server is not installed",
            Assert.IsType<SkipException>(OutsideProgram.Missing("no-such-server", null)).Message
        );
        Assert.IsType<InvalidOperationException>(OutsideProgram.Missing("no-such-server", "true"));
    }
}
