using System.Diagnostics;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>Starts and ends a host of either platform, says how it ended, and logs its start and its end.</summary>
/// <param name="exitGrace">How long a host that has completed its request may take to exit.</param>
internal sealed class HostProcess(TimeSpan exitGrace) : IDisposable
{
    private readonly object gate = new();
    private ChildProcess? process;
    private string name = "";
    private long startedAt;
    private string? killedBecause;
    private bool endIsLogged;

    public bool IsStarted => process is not null;

    public bool HasExited => process is { HasExited: true };

    /// <summary>Whether <see cref="Kill"/> was called.</summary>
    public bool WasKilled => killedBecause is not null;

    /// <summary>Only for a process that has exited.</summary>
    public int ExitCode => process!.ExitCode;

    /// <summary>Does nothing if the host has been killed already.</summary>
    /// <param name="passOutput">Whether what the host prints goes to our own output.</param>
    public void Start(HostStartInfo start, bool passOutput)
    {
        lock (gate)
        {
            if (WasKilled)
            {
                return;
            }

            name = start.Name;
            startedAt = Stopwatch.GetTimestamp();
            process = passOutput
                ? new ChildProcess(start.Command, Console.OpenStandardOutput(), Console.OpenStandardError())
                : new ChildProcess(start.Command, output: Stream.Null);
            if (DiagnosticLog.IsOn)
            {
                DiagnosticLog.Write($"{name} is process {process.Id}\n{start.Describe()}");
            }
        }
    }

    /// <returns>False if the process still runs.</returns>
    public bool WaitForExit(TimeSpan limit) => process is null || process.WaitForExit(limit);

    public string LastOutput() => process?.LastOutput() ?? "";

    /// <summary>Lets a host that has completed its request exit, and ends it if it lingers.</summary>
    /// <returns>False if it had to be ended.</returns>
    public bool Close()
    {
        if (WaitForExit(exitGrace))
        {
            LogEnd();
            return true;
        }

        LogEnd(becauseIfRunning: "it did not exit after its request");
        process!.Kill();
        return false;
    }

    /// <summary>Ends the host and all that it started. Any thread may call it, also before the start.</summary>
    /// <param name="because">The first reason given is the one that is reported.</param>
    public void Kill(string because)
    {
        lock (gate)
        {
            killedBecause ??= because;
        }

        process?.KillTree();
    }

    /// <summary>Ends what a host that broke off has left behind, and says how the host ended.</summary>
    /// <param name="cause">What to say in place of our reason or the exit code.</param>
    public string EndAndDescribeDeath(string? cause = null)
    {
        LogEnd(becauseIfRunning: "it broke off its request");
        process?.KillTree();
        var output = LastOutput();
        var how = cause ?? killedBecause ?? (HasExited ? $"exit code {ExitCode}" : "it cannot be ended");
        return output.Length > 0 ? $"{how}. Its error output:\n{output}" : how;
    }

    public void Dispose()
    {
        LogEnd();
        process?.Dispose();
    }

    /// <summary>Only the first call writes an entry.</summary>
    /// <param name="becauseIfRunning">Why the caller is about to end the process, if it still runs.</param>
    private void LogEnd(string becauseIfRunning = "it is no longer needed")
    {
        if (!DiagnosticLog.IsOn)
        {
            return;
        }

        lock (gate)
        {
            if (process is null || endIsLogged)
            {
                return;
            }

            endIsLogged = true;
            var how =
                HasExited && !WasKilled ? $"exit code {ExitCode}" : $"we ended it: {killedBecause ?? becauseIfRunning}";
            var seconds = Stopwatch.GetElapsedTime(startedAt).TotalSeconds;
            DiagnosticLog.Write($"{name} ended after {seconds:0.000} s: {how}");
        }
    }
}
