using System.Diagnostics;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Watching;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Tool.Exec;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>One <c>dotnet test</c>, which is parked until it is released. Disposing cancels it, and waits.</summary>
internal sealed class Round : IDisposable
{
    private static readonly TimeSpan MaxWaitForCancel = TimeSpan.FromSeconds(10);

    /// <summary>For each pipe, which a process that a test has left may hold open for ever.</summary>
    private static readonly TimeSpan MaxWaitForOutput = TimeSpan.FromMilliseconds(500);

    private readonly WatchRound folder;
    private readonly IDisposable wanted;
    private readonly RoundOutput output = new();
    private readonly PrefixedLines outputLines;
    private readonly PrefixedLines errorLines;
    private readonly ChildProcess process;

    public Round(WatchRound folder, List<string> arguments)
    {
        this.folder = folder;
        wanted = folder.Open();
        outputLines = new PrefixedLines(prefix: "", output);
        errorLines = new PrefixedLines(prefix: "", output);
        var start = new ProcessStartInfo(DotnetCommand.Program, arguments);
        start.Environment.Remove("MSBUILDTERMINALLOGGER");
        process = new ChildProcess(start, outputLines, errorLines);
        ExitCode = Threads.Run(WaitForExit);
    }

    public Task<int> ExitCode { get; }

    /// <inheritdoc cref="WatchRound.AnnounceBuild"/>
    public bool AnnounceBuild(TimeSpan limit) => folder.AnnounceBuild(limit);

    public void Release(Action<string> print)
    {
        output.SendTo(print);
        folder.Release();
    }

    /// <summary>Asks the round to end, without waiting for that.</summary>
    public void Abandon()
    {
        output.SendTo(_ => { });
        wanted.Dispose();
    }

    public void Dispose()
    {
        Abandon();
        if (!ExitCode.Wait(MaxWaitForCancel))
        {
            process.KillTree();
            ExitCode.Wait();
        }

        process.Dispose();
        outputLines.Dispose();
        errorLines.Dispose();
        output.Dispose();
        PrivateFolder.Remove(folder.Root);
    }

    private int WaitForExit()
    {
        process.WaitForExit(Timeout.InfiniteTimeSpan);
        process.WaitForOutput(MaxWaitForOutput);
        outputLines.Flush();
        errorLines.Flush();
        return process.ExitCode;
    }
}
