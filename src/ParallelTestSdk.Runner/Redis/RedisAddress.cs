using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Web;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using StackExchange.Redis;

namespace ParallelTestSdk.Runner.Redis;

/// <summary><c>redis[s]://[[user]:password@]host[:port][/database][?prefix=text&amp;ca=file]</c>. It prints without its password.</summary>
internal sealed class RedisAddress
{
    /// <summary>How long a connection or a call may go unanswered. Now and then the client waits it out for a refused connection too.</summary>
    public const int TimeoutSeconds = 5;

    private const string Form =
        "redis[s]://[[user]:password@]host[:port][/database][?prefix=text&ca=file], with special characters percent-encoded";
    private const int TimeoutMilliseconds = TimeoutSeconds * 1000;

    private readonly string url;

    private RedisAddress(string url) => this.url = url;

    public required string Host { get; init; }

    public int Port { get; init; }

    public bool Tls { get; init; }

    public string? User { get; init; }

    public string? Password { get; init; }

    public int Database { get; init; }

    /// <summary>What each of our keys starts with, before a colon.</summary>
    public required string Prefix { get; init; }

    /// <summary>A certificate authority to trust beside the system's.</summary>
    public X509Certificate2? Authority { get; init; }

    /// <param name="property">Names the option in the error.</param>
    /// <param name="url">The user's text.</param>
    public static RedisAddress Parse(string property, string url)
    {
        UserErrorException Bad() =>
            new(UserErrorException.BadValue, $"{property} is '{SecretUrl.Redact(url)}'. It accepts {Form}.");

        if (
            !Uri.TryCreate(url, UriKind.Absolute, out var uri)
            || uri is not { Scheme: "redis" or "rediss", Host: not "", Fragment: "", Port: not 0 }
        )
        {
            throw Bad();
        }

        // As for redis-cli, a lone word before the @ is a password.
        var login = uri
            .UserInfo.Split(':', 2)
            .Select(part => part.Length > 0 ? Uri.UnescapeDataString(part) : null)
            .ToArray();
        var query = HttpUtility.ParseQueryString(uri.Query);
        return Array.Exists(query.AllKeys, name => name != "prefix" && (name != "ca" || uri.Scheme != "rediss"))
            ? throw Bad()
            : new(url)
            {
                Host = uri.IdnHost,
                Port = uri.Port < 0 ? 6379 : uri.Port,
                Tls = uri.Scheme == "rediss",
                User = login.Length == 2 ? login[0] : null,
                Password = login[^1],
                Database = uri.AbsolutePath.Trim('/') is { Length: > 0 } database
                    ? OptionReader.ParseCount(database, 0, int.MaxValue) ?? throw Bad()
                    : 0,
                Prefix = query["prefix"] is { Length: > 0 } prefix ? prefix : "parallel-tests",
                Authority = query["ca"] is { } path ? ReadAuthority(property, path) : null,
            };
    }

    /// <summary>Connects, or throws an <see cref="IOException"/> that names the cause. A connection that drops later is made again.</summary>
    public ConnectionMultiplexer Connect()
    {
        var options = new ConfigurationOptions
        {
            User = User,
            Password = Password,
            Ssl = Tls,
            SslHost = Tls ? Host : null,
            DefaultDatabase = Database,
            AbortOnConnectFail = true,
            ConnectRetry = 1,
            ConnectTimeout = TimeoutMilliseconds,
            SyncTimeout = TimeoutMilliseconds,
            AsyncTimeout = TimeoutMilliseconds,
            IncludeDetailInExceptions = false,

            // These would touch a key and a channel outside our prefix, which an ACL may forbid.
            TieBreaker = "",
            ConfigurationChannel = "",
        };
        options.EndPoints.Add(Host, Port);
        if (Authority is not null)
        {
            options.TrustIssuer(Authority);
        }

        try
        {
            return ConnectionMultiplexer.Connect(options);
        }
        catch (RedisConnectionException error) when (error.FailureType == ConnectionFailureType.AuthenticationFailure)
        {
            throw new RedisRefusalException(Scrub(error.Message));
        }
        catch (RedisException error)
        {
            // The client's advice is about settings that are not the user's.
            throw new IOException(Scrub(error.Message.Split(" Error connecting right now.")[0]));
        }
    }

    /// <summary>A message of the client's, as one line without the password.</summary>
    public string Scrub(string message) => SecretUrl.Scrub(message, url);

    public override string ToString() => SecretUrl.Redact(url);

    private static X509Certificate2 ReadAuthority(string property, string path)
    {
        try
        {
            return X509Certificate2.CreateFromPem(TextFile.Read(path));
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{property} names the certificate '{Words.Safe(path)}', which is not a readable PEM file: {error.Message}"
            );
        }
    }
}
