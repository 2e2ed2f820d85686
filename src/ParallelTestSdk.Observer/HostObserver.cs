using System.Diagnostics;

namespace ParallelTestSdk.Observer;

/// <summary>Notes the files, ports, servers and databases that this process uses, until it ends.</summary>
internal static class HostObserver
{
    /// <summary>A poll that is slow is followed by a longer pause, so that it takes a small share of a CPU.</summary>
    private const int PausePerPollTime = 10;

    private static readonly TimeSpan MinPause = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan MaxPause = TimeSpan.FromMilliseconds(100);

    /// <summary>The listeners would stop if they were collected.</summary>
    private static readonly List<object> Running = [];

    public static void Start(string folder)
    {
        var file = new StreamWriter(Path.Combine(folder, Guid.NewGuid() + ObservationFormat.LogExtension));
        file.AutoFlush = true;
        var log = new ObservationLog(file);
        foreach (var name in File.ReadAllLines(Path.Combine(folder, ObservationFormat.VariablesFile)))
        {
            if (Environment.GetEnvironmentVariable(name) is { } value)
            {
                log.Write(ObservationFormat.Variable, name, value);
            }
        }

        var files = new FileUse(log, File.ReadAllLines(Path.Combine(folder, ObservationFormat.PathsFile)));
        var ports = new ListeningPorts(log);
        Running.Add(new SocketEvents(log));
        Running.Add(NpgsqlCommands.Listen(log));
        Running.AddRange(FolderChanges.Watch(log));
        StartPolling("files", files.Poll);
        StartPolling("ports", ports.Poll);
    }

    /// <summary>Each has a thread of its own, because tests may starve the thread pool.</summary>
    private static void StartPolling(string what, Action poll)
    {
        void PollForEver()
        {
            while (true)
            {
                var started = Stopwatch.GetTimestamp();
                try
                {
                    poll();
                }
                catch (Exception)
                {
                    // What was being read has gone, or this system does not tell. Neither may end the user's process.
                }

                var pause = Stopwatch.GetElapsedTime(started) * PausePerPollTime;
                Thread.Sleep(TimeSpan.FromTicks(Math.Clamp(pause.Ticks, MinPause.Ticks, MaxPause.Ticks)));
            }
        }

        new Thread(PollForEver) { IsBackground = true, Name = $"ParallelTestSdk {what}" }.Start();
    }
}
