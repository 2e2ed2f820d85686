using System.Diagnostics;
using ParallelTestSdk.Internal;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>What the bridge's <c>Job</c> reads.</summary>
internal sealed record MtpJob(bool Lists = false, bool Serial = false, bool Trx = false)
{
    /// <summary>Empty for all that the host's command line and run settings select.</summary>
    public IReadOnlyCollection<string> Uids { get; init; } = [];

    /// <summary>Those of which every row is wanted.</summary>
    public IReadOnlyCollection<string> Methods { get; init; } = [];
}

/// <summary>A process of the test application that serves one job, and the files through which we talk to it.</summary>
/// <param name="files">The start of their names.</param>
internal sealed class MtpSession(string files) : IDisposable
{
    /// <summary>Coverage tools write as a host exits. xUnit fails a run whose threads are still there after 11 seconds, and so must we.</summary>
    private static readonly TimeSpan ExitGrace = TimeSpan.FromSeconds(20);

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(25);

    private readonly object gate = new();
    private readonly FrameReader frames = new($"{files}.results");
    private ChildProcess? process;
    private string? endedBecause;

    public string Files => files;

    public string SettingsPath => $"{files}.runsettings";

    public string JournalPath => $"{files}.journal";

    public bool IsStarted => process is not null;

    public bool HasExited => process is { HasExited: true };

    /// <summary>Null until the framework has closed its session; then empty, or why that failed.</summary>
    public string? Closing { get; private set; }

    /// <returns>The process's id, or 0 if the host was ended first.</returns>
    public int Start(ProcessStartInfo command)
    {
        lock (gate)
        {
            return endedBecause is null ? (process = new(command, Stream.Null)).Id : 0;
        }
    }

    public void Give(MtpJob job)
    {
        using (var writer = new BinaryWriter(File.Create($"{files}.part")))
        {
            Array.ForEach([job.Lists, job.Serial, job.Trx], writer.Write);
            writer.WriteTexts(job.Uids);
            writer.WriteTexts(job.Methods);
        }

        HeldFile.Retry(() => File.Move($"{files}.part", $"{files}.job"));
    }

    /// <summary>Gives the host's frames as they come, until it has closed its session or died.</summary>
    public IEnumerable<List<(char Kind, byte[] Body)>> Follow()
    {
        for (var gone = process is null; Closing is null; )
        {
            if (frames.Read() is { Count: > 0 } read)
            {
                Closing = read[^1].Kind == MtpFrames.End ? MtpFrames.Fields(read[^1].Body).ReadText() : null;
                yield return read;
            }
            else if (gone)
            {
                yield break;
            }
            else
            {
                gone = process!.WaitForExit(Pause);
            }
        }
    }

    /// <summary>Lets a host that has closed its session exit.</summary>
    /// <returns>False if it had to be ended.</returns>
    public bool Close()
    {
        var exited = process?.WaitForExit(ExitGrace) ?? true;
        if (!exited)
        {
            process!.Kill();
        }

        return exited;
    }

    /// <summary>Whether the host exited as MTP does after a session. Its own reporters saw no test (8), or the session failed (10).</summary>
    public bool ExitedWell() =>
        endedBecause is null
        && Closing is not null
        && (process!.ExitCode is 0 or 8 || (process.ExitCode == 10 && Closing.Length > 0));

    public void WaitForExit() => process?.WaitForExit(Timeout.InfiniteTimeSpan);

    public void Kill(string because)
    {
        lock (gate)
        {
            endedBecause ??= because;
        }

        process?.KillTree();
    }

    /// <summary>Says how a host that broke off ended, and ends what it left behind.</summary>
    public string Death()
    {
        process?.KillTree();
        var output = process?.LastOutput() ?? "";
        return (endedBecause ?? $"exit code {process!.ExitCode}")
            + (output.Length > 0 ? $". Its error output:\n{output}" : "");
    }

    public void Dispose()
    {
        process?.Dispose();
        frames.Dispose();
        try
        {
            // It holds all that the tests printed.
            File.Delete($"{files}.results");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It goes with the run's folder.
        }
    }
}
