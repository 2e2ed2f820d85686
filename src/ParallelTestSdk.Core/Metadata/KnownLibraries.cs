namespace ParallelTestSdk.Core.Metadata;

/// <summary>What a call into .NET or a well-known package shows, by the names of its type and method.</summary>
internal static class KnownLibraries
{
    private static readonly CodeSigns Sleep = new() { Waits = true, SleepsForArgument = true };
    private static readonly CodeSigns Clock = new() { ReadsClock = true };
    private static readonly CodeSigns Loop = new() { LoopDepth = 1 };

    /// <summary>How the names start of test frameworks, of their extensions, and of assertion libraries.</summary>
    private static readonly string[] TestLibraries = Split(
        "xunit nunit MSTest TUnit Microsoft.VisualStudio.Test Microsoft.TestPlatform Microsoft.Testing. coverlet "
            + "ParallelTestSdk.MtpHook Shouldly FluentAssertions AwesomeAssertions"
    );

    /// <summary>
    /// How the full names start of the types that talk to something outside the process. Gherkin runners count too:
    /// their steps usually do, and are called by reflection.
    /// </summary>
    private static readonly string[] WaitingTypes = Split(
        "System.Net.Sockets.Socket System.Net.Sockets.Tcp System.Net.Sockets.Udp System.Net.WebSockets. "
            + "System.Net.Http.HttpClient System.Net.Http.Json.HttpClient System.Net.HttpListener System.Net.WebClient "
            + "System.Net.WebRequest System.Net.HttpWebRequest System.Net.Mail.Smtp System.IO.Pipes. "
            + "System.IO.FileSystemWatcher System.Diagnostics.Process System.Data.Common.DbConnection "
            + "System.Data.Common.DbCommand System.Data.IDbConnection System.Data.IDbCommand System.Data.SqlClient. "
            + "Microsoft.Data.SqlClient. Microsoft.EntityFrameworkCore. Npgsql. MySql Oracle. Dapper. MongoDB.Driver. "
            + "StackExchange.Redis. RabbitMQ. Confluent.Kafka. MassTransit. NATS. Elastic. Raven. Marten. Respawn. "
            + "Amazon. Azure. Microsoft.Azure. Google.Cloud. Grpc. RestSharp. Flurl.Http. WireMock. CliWrap. "
            + "Microsoft.AspNetCore.Mvc.Testing. Microsoft.AspNetCore.TestHost. Microsoft.AspNetCore.SignalR.Client. "
            + "Microsoft.Playwright. OpenQA. PuppeteerSharp. FlaUI. Testcontainers. DotNet.Testcontainers. Docker. "
            + "Aspire. ParallelTestSdk.TestWait Reqnroll. TechTalk.SpecFlow."
    );

    /// <summary>The namespaces of .NET whose methods work in memory, in a time that their input bounds.</summary>
    private static readonly HashSet<string> QuickNamespaces =
    [
        .. Split(
            "System System.Buffers System.Buffers.Binary System.Collections System.Collections.Concurrent "
                + "System.Collections.Frozen System.Collections.Generic System.Collections.Immutable "
                + "System.Collections.ObjectModel System.ComponentModel System.Diagnostics System.Globalization "
                + "System.Diagnostics.CodeAnalysis System.Linq System.Runtime.CompilerServices System.Text "
                + "System.Runtime.InteropServices System.Text.Json System.Text.RegularExpressions "
                + "System.Threading.Tasks System.Xml.Linq"
        ),
    ];

    private static readonly HashSet<string> QuickTypes =
    [
        .. Split(
            "System.IO.Path System.IO.MemoryStream System.IO.StringReader System.IO.StringWriter "
                + "System.Threading.CancellationToken System.Threading.Interlocked System.Threading.Volatile"
        ),
    ];

    /// <summary>Those in the quick namespaces that run other code, or work for long.</summary>
    private static readonly HashSet<string> OpaqueTypes =
    [
        .. Split("System.Activator System.AppDomain System.GC System.Threading.Tasks.Parallel"),
    ];

    public static bool IsTestLibrary(string assemblyName) =>
        Array.Exists(TestLibraries, start => assemblyName.StartsWith(start, StringComparison.OrdinalIgnoreCase));

    public static bool IsPartOfDotnet(string assemblyName) =>
        assemblyName is "System" or "netstandard" or "mscorlib"
        || assemblyName.StartsWith("System.", StringComparison.Ordinal);

    /// <param name="type">The full name of the method's type.</param>
    public static CodeSigns OfCall(string assemblyName, string type, string method)
    {
        switch (type, method)
        {
            case ("System.Threading.Thread", "Sleep"):
            case ("System.Threading.Tasks.Task", "Delay"):
                return Sleep;
            case ("System.Threading.SpinWait", "SpinUntil"):
            case ("NUnit.Framework.Constraints.Constraint", "After"):
                return CodeSigns.Waiting;
            case ("System.Diagnostics.Stopwatch" or "System.TimeProvider", _):
            case ("System.DateTime" or "System.DateTimeOffset", "get_Now" or "get_UtcNow"):
            case ("System.Environment", "get_TickCount" or "get_TickCount64"):
                return Clock;
            case ("System.Linq.Enumerable", "Range" or "Repeat"):
                return Loop;
            case ("System.Threading.Tasks.Task", "Wait" or "WaitAll" or "WaitAny" or "WaitAsync"):
                return CodeSigns.Unknown;
            default:
                return OfType(assemblyName, type);
        }
    }

    public static CodeSigns OfType(string assemblyName, string type)
    {
        if (Array.Exists(WaitingTypes, start => type.StartsWith(start, StringComparison.Ordinal)))
        {
            return CodeSigns.Waiting;
        }

        var isInQuickNamespace = QuickNamespaces.Contains(type[..Math.Max(0, type.LastIndexOf('.'))]);
        var isQuickPart = QuickTypes.Contains(type) || (isInQuickNamespace && !OpaqueTypes.Contains(type));
        var isQuick = IsTestLibrary(assemblyName) || (IsPartOfDotnet(assemblyName) && isQuickPart);
        return isQuick ? CodeSigns.None : CodeSigns.Unknown;
    }

    private static string[] Split(string names) => names.Split(' ');
}
