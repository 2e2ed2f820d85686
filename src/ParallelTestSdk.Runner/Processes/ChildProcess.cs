using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>A process of ours, whose output is drained as it comes and whose whole tree can be ended.</summary>
internal sealed class ChildProcess : IDisposable
{
    private const int KillSignal = 9;
    private const int BufferBytes = 16 * 1024;

    private static readonly TimeSpan LastOutputWait = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan KillWait = TimeSpan.FromSeconds(10);

    private readonly Process process;
    private readonly WindowsJob? job;
    private readonly Thread[] pumps;
    private readonly OutputExcerpt excerpt = new();
    private bool disposed;

    /// <param name="output">
    /// Where standard output goes. If null, it is kept with the error output for <see cref="LastOutput"/>.
    /// </param>
    /// <param name="errors">Where error output goes, besides being kept.</param>
    public ChildProcess(ProcessStartInfo start, Stream? output = null, Stream? errors = null)
    {
        start.UseShellExecute = false;
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        process = Process.Start(start)!;
        Id = process.Id;
        job = WindowsJob.Around(process);
        process.StandardInput.Close();

        var stdout = process.StandardOutput.BaseStream;
        var stderr = process.StandardError.BaseStream;
        pumps =
        [
            Threads.Start("stdout", () => Pump(stdout, output, keep: output is null)),
            Threads.Start("stderr", () => Pump(stderr, errors, keep: true)),
        ];
    }

    public int Id { get; }

    public bool HasExited
    {
        get
        {
            lock (process)
            {
                return disposed || process.HasExited;
            }
        }
    }

    public int ExitCode => process.ExitCode;

    /// <summary>The beginning and the end of the output that was kept.</summary>
    public string LastOutput()
    {
        // A grandchild may hold the pipes for ever, so the wait for their end is short.
        WaitForOutput(LastOutputWait);
        return excerpt.Text();
    }

    public bool WaitForExit(TimeSpan limit) => process.WaitForExit(limit);

    /// <param name="limit">For each of the two pipes.</param>
    public void WaitForOutput(TimeSpan limit)
    {
        foreach (var pump in pumps)
        {
            pump.Join(limit);
        }
    }

    /// <summary>Ends the process alone, as VSTest ends a host that lingers.</summary>
    public void Kill() => End(tree: false);

    public void KillTree() => End(tree: true);

    /// <summary>Lets what the process has left running outlive us on Windows, as it does elsewhere.</summary>
    public void ReleaseDescendants() => job?.Release();

    public void Dispose()
    {
        lock (process)
        {
            if (!disposed && !process.HasExited)
            {
                KillTree();
            }

            disposed = true;
            process.Dispose();
        }
    }

    private void End(bool tree)
    {
        lock (process)
        {
            if (disposed)
            {
                return;
            }

            try
            {
                process.Kill(tree);
            }
            catch (Exception error) when (error is AggregateException or Win32Exception or ArgumentOutOfRangeException)
            {
                // Some of the tree has ended by itself meanwhile, or is not ours to end. And under Wine, a process
                // that is just starting has no valid start time.
                DiagnosticLog.Swallowed(error);
            }

            if (tree)
            {
                KillOrphans();
            }

            process.WaitForExit(KillWait);
            RuntimeFiles.Remove(Id);
        }
    }

    /// <summary>
    /// A walk of the tree misses processes whose parent has gone. The Windows job, or on Unix the process group that a
    /// host leads, still holds them.
    /// </summary>
    private void KillOrphans()
    {
        if (OperatingSystem.IsWindows())
        {
            job?.Terminate();
        }
        else
        {
            // A negative id names a process group.
            _ = kill(-Id, KillSignal);
        }
    }

    private void Pump(Stream from, Stream? to, bool keep)
    {
        var buffer = new byte[BufferBytes];
        try
        {
            var count = from.Read(buffer);
            while (count > 0)
            {
                if (keep)
                {
                    excerpt.Append(buffer.AsSpan(0, count));
                }

                to?.Write(buffer, 0, count);
                count = from.Read(buffer);
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // One of the streams was closed, since the run is over.
            DiagnosticLog.Swallowed(error);
        }
        finally
        {
            from.Dispose();
        }
    }

    [DllImport("libc")]
    private static extern int kill(int process, int signal);
}
