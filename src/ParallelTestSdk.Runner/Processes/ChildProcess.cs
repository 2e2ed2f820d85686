using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>A process of ours, whose output is drained as it comes and whose whole tree can be ended.</summary>
internal sealed class ChildProcess : IDisposable
{
    private const int TailBytes = 4096;
    private const int KillSignal = 9;

    private readonly Process process;
    private readonly WindowsJob? job;
    private readonly Thread[] pumps;
    private readonly List<byte> head = [];
    private readonly List<byte> tail = [];
    private long kept;
    private bool disposed;

    /// <param name="output">Where standard output goes; null keeps it with the error output for <see cref="LastOutput"/>.</param>
    /// <param name="errors">Where error output goes too.</param>
    public ChildProcess(ProcessStartInfo start, Stream? output = null, Stream? errors = null)
    {
        (
            start.UseShellExecute,
            start.RedirectStandardInput,
            start.RedirectStandardOutput,
            start.RedirectStandardError
        ) = (false, true, true, true);
        process = Process.Start(start)!;
        Id = process.Id;
        job = WindowsJob.Around(process);
        process.StandardInput.Close();
        var (stdout, stderr) = (process.StandardOutput.BaseStream, process.StandardError.BaseStream);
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

    /// <summary>The end of the output and, since a stack overflow says so first, its beginning.</summary>
    public string LastOutput()
    {
        // A grandchild may hold the pipes for ever, so their end is not waited for.
        Array.ForEach(pumps, pump => pump.Join(200));
        lock (tail)
        {
            var gap = kept > head.Count + tail.Count ? "\n[...]\n"u8 : [];
            return Decode([.. head, .. gap, .. tail]).Trim();
        }
    }

    public bool WaitForExit(TimeSpan limit) => process.WaitForExit(limit);

    public void WaitForOutput(TimeSpan limit) => Array.ForEach(pumps, pump => pump.Join(limit));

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

    /// <summary>On Windows some programs write UTF-8, and others, such as cmd and .NET, the console's code page.</summary>
    private static string Decode(byte[] bytes)
    {
        var encoding = OperatingSystem.IsWindows() && !Utf8.IsValid(bytes) ? Console.OutputEncoding : Encoding.UTF8;
        return encoding.GetString(bytes);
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
            catch (Exception error)
                when (error is AggregateException or System.ComponentModel.Win32Exception or ArgumentOutOfRangeException
                )
            {
                // Some of the tree ended by itself meanwhile, or is not ours to end. Wine gives a process that is starting no valid time.
            }

            if (tree)
            {
                KillOrphans();
            }

            process.WaitForExit(TimeSpan.FromSeconds(10));
            RuntimeFiles.Remove(Id);
        }
    }

    /// <summary>A job, or on Unix the process group that a host leads, outlives the process and holds what a tree walk cannot find.</summary>
    private void KillOrphans()
    {
        if (OperatingSystem.IsWindows())
        {
            job?.Terminate();
        }
        else
        {
            _ = kill(-Id, KillSignal);
        }
    }

    private void Pump(Stream from, Stream? to, bool keep)
    {
        var buffer = new byte[16 * 1024];
        try
        {
            for (int count; (count = from.Read(buffer)) > 0; )
            {
                if (keep)
                {
                    Keep(buffer.AsSpan(0, count));
                }

                to?.Write(buffer, 0, count);
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The run is over.
        }
        finally
        {
            from.Dispose();
        }
    }

    private void Keep(ReadOnlySpan<byte> bytes)
    {
        lock (tail)
        {
            kept += bytes.Length;
            var first = Math.Min(bytes.Length, (TailBytes / 4) - head.Count);
            head.AddRange(bytes[..first]);
            tail.AddRange(bytes[first..]);
            tail.RemoveRange(0, Math.Max(0, tail.Count - TailBytes));
        }
    }

    [DllImport("libc")]
    private static extern int kill(int process, int signal);
}
