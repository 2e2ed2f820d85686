using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>
/// Runs MSBuild through a <see cref="BuildKeeper"/>, with an MSBuild server and a compiler server that no other build
/// can find. Disposing it ends them, and any build that is running.
/// </summary>
internal sealed class WarmBuilder : IDisposable
{
    private static readonly TimeSpan MaxWaitForExit = TimeSpan.FromSeconds(10);

    private readonly string serverName = $"pts-watch-{Guid.NewGuid():N}";
    private readonly Process keeper;
    private volatile TaskCompletionSource<bool> running = new();
    private volatile Action<string> print = _ => { };
    private volatile bool hasEnded;

    public WarmBuilder()
    {
        keeper = Process.Start(KeeperCommand())!;
        var (output, errors) = (keeper.StandardOutput, keeper.StandardError);
        Threads.Start("build output", () => ReadOutput(output));
        Threads.Start("build errors", () => ReadLines(errors, line => print(line)));
    }

    public bool HasEnded => hasEnded || keeper.HasExited;

    /// <param name="arguments">For <c>dotnet</c>. The command before must have ended.</param>
    /// <returns>Whether it succeeded.</returns>
    public Task<bool> Run(string[] arguments, Action<string> printLine)
    {
        print = printLine;
        running = new TaskCompletionSource<bool>();
        try
        {
            keeper.StandardInput.WriteLine(JsonSerializer.Serialize(arguments));
        }
        catch (IOException error)
        {
            printLine($"The process that runs the builds has ended: {error.Message}");
            running.TrySetResult(false);
        }

        return running.Task;
    }

    public void Dispose()
    {
        print = _ => { };
        Guard(keeper.StandardInput.Close);
        if (!keeper.WaitForExit(MaxWaitForExit))
        {
            keeper.Kill(entireProcessTree: true);
        }

        keeper.Dispose();
        if (!OperatingSystem.IsWindows())
        {
            // The compiler's socket, which is there whatever TMPDIR says.
            Guard(() => File.Delete($"/tmp/{serverName}"));
        }
    }

    private static void ReadLines(StreamReader reader, Action<string> take) =>
        Guard(() =>
        {
            while (reader.ReadLine() is { } line)
            {
                take(line);
            }
        });

    private static void Guard(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ObjectDisposedException)
        {
            // The keeper has ended.
            DiagnosticLog.Swallowed(error);
        }
    }

    private ProcessStartInfo KeeperCommand()
    {
        var program = Environment.ProcessPath!;
        string[] assembly =
            Path.GetFileNameWithoutExtension(program) == "dotnet" ? [typeof(BuildKeeper).Assembly.Location] : [];
        var start = new ProcessStartInfo(program, [.. assembly, "watch", BuildKeeper.Option])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Console.OutputEncoding,
            StandardErrorEncoding = Console.OutputEncoding,

            // On Windows a hidden console of its own keeps Ctrl+C from the builds.
            CreateNoWindow = true,
        };
        var variables = start.Environment;
        variables["DOTNET_CLI_USE_MSBUILD_SERVER"] = "1";
        variables["MSBUILDUSESERVER"] = "1";
        variables.Remove("DOTNET_CLI_DO_NOT_USE_MSBUILD_SERVER");
        variables.Remove("MSBUILDDISABLENODEREUSE");

        // MSBuild's server and nodes answer only to a build with the same salt.
        variables["MSBUILDNODEHANDSHAKESALT"] = serverName;

        // As a property, it names the pipe of the compiler's server.
        variables["SharedCompilationId"] = serverName;
        return start;
    }

    private void ReadOutput(StreamReader output)
    {
        ReadLines(output, TakeLine);
        hasEnded = true;
        running.TrySetResult(false);
    }

    private void TakeLine(string line)
    {
        var parts = line.Split(BuildKeeper.EndMark);
        if (parts[0].Length > 0)
        {
            print(parts[0]);
        }

        if (parts is [_, var exitCode])
        {
            running.TrySetResult(int.Parse(exitCode, CultureInfo.InvariantCulture) == 0);
        }
    }
}
