using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>A process of the test application that serves one job, and the files through which we talk to it.</summary>
internal sealed class MtpSession(string name, MtpHostFiles files) : IDisposable
{
    // MTP's exit codes.
    private const int Success = 0;
    private const int ZeroTests = 8;
    private const int SessionFailed = 10;

    /// <summary>
    /// Coverage tools write as a host exits. And xUnit fails a run whose threads are still there after 11 seconds,
    /// which we must wait for to fail it too.
    /// </summary>
    private static readonly TimeSpan ExitGrace = TimeSpan.FromSeconds(20);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(25);

    private readonly FrameReader results = new(files.Results);

    public string Name => name;

    public MtpHostFiles Files => files;

    public HostProcess Process { get; } = new(ExitGrace);

    /// <summary>The framework has closed its session, so no more frames will come.</summary>
    public bool IsClosed { get; private set; }

    /// <summary>Why the session failed, if the framework said so as it closed it.</summary>
    public string? Failure { get; private set; }

    public void Give(MtpJob job) => job.Write(files);

    /// <summary>Gives the host's frames as they come, until it has closed its session or died.</summary>
    public IEnumerable<List<MtpFrame>> FollowFrames()
    {
        // The file is read once more after the exit, for what the host wrote last.
        var hasExited = !Process.IsStarted;
        while (!IsClosed)
        {
            var frames = results.Read();
            if (frames.Count > 0)
            {
                NoteIfEnd(frames[^1]);
                yield return frames;
            }
            else if (hasExited)
            {
                yield break;
            }
            else
            {
                hasExited = Process.WaitForExit(PollInterval);
            }
        }
    }

    /// <summary>Whether the host exited as MTP does after a session.</summary>
    public bool ExitedNormally()
    {
        if (Process.WasKilled || !IsClosed)
        {
            return false;
        }

        return Process.ExitCode switch
        {
            // The results go to us, so the host's own reporters see no test.
            Success or ZeroTests => true,
            SessionFailed => Failure is not null,
            _ => false,
        };
    }

    public void Dispose()
    {
        Process.Dispose();
        results.Dispose();
        try
        {
            // The file may be large, since it holds all that the tests printed.
            File.Delete(files.Results);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It is removed later, with the run's folder.
            DiagnosticLog.Swallowed(error);
        }
    }

    private void NoteIfEnd(MtpFrame frame)
    {
        if (frame.Kind == MtpFrameKind.End)
        {
            using var fields = frame.OpenFields();
            var failure = fields.ReadText();
            Failure = failure.Length > 0 ? failure : null;
            IsClosed = true;
        }
    }
}
