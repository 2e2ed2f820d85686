using System.Diagnostics;

namespace ParallelTestSdk.Servers;

/// <summary>A real PostgreSQL server on a free loopback port, in a folder of its own.</summary>
internal sealed class PostgresServer : IDisposable
{
    private const string DebianVersions = "/usr/lib/postgresql";

    private readonly string programs = FindProgramFolder();

    // initdb makes it, so that it belongs to the server's user.
    private readonly string folder = Path.Combine(Path.GetTempPath(), $"pts-postgres-{Guid.NewGuid():N}");
    private readonly ServerProcess process;
    private readonly int port;

    private PostgresServer()
    {
        Run(
            "initdb",
            "--pgdata",
            folder,
            "--username",
            "postgres",
            "--auth",
            "trust",
            "--no-locale",
            "--encoding",
            "UTF8",
            "--no-sync"
        );
        try
        {
            (process, port) = ServerProcess.OnFreePort(port =>
                new(
                    Command("postgres", ["-D", folder, "-h", "127.0.0.1", "-p", $"{port}", "-k", "", "-F"]),
                    "ready to accept connections"
                )
            );
        }
        catch (IOException)
        {
            Directory.Delete(folder, recursive: true);
            throw;
        }
    }

    /// <summary>The environment variables that point psql and Npgsql at this server.</summary>
    public IReadOnlyDictionary<string, string> Variables =>
        new Dictionary<string, string>
        {
            ["PGHOST"] = "127.0.0.1",
            ["PGPORT"] = $"{port}",
            ["PGUSER"] = "postgres",
            ["PATH"] = programs + Path.PathSeparator + Environment.GetEnvironmentVariable("PATH"),
        };

    /// <summary>Returns once the server listens. Call it from a <c>[SkippableFact]</c>.</summary>
    public static PostgresServer Start() => new();

    /// <summary>
    /// A <c>PATH</c> for a child that starts a server of its own. PostgreSQL does not run as root, so for root it leads
    /// to a <c>pg_ctl</c> in <paramref name="folder"/> that runs as nobody.
    /// </summary>
    public static string PathForOwnServer(string folder)
    {
        var programs = FindProgramFolder();
        if (Environment.IsPrivilegedProcess && !OperatingSystem.IsWindows())
        {
            var script = Path.Combine(folder, "pg_ctl");
            var asNobody = "setpriv --reuid=nobody --regid=$(id -g nobody) --clear-groups";
            File.WriteAllText(script, $"#!/bin/sh\ncd / && exec {asNobody} '{programs}/pg_ctl' \"$@\"\n");
            File.SetUnixFileMode(script, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        }

        return string.Join(Path.PathSeparator, folder, programs, Environment.GetEnvironmentVariable("PATH"));
    }

    public string[] Query(string sql) =>
        Run("psql", "-XAt", "-h", "127.0.0.1", "-p", $"{port}", "-U", "postgres", "-d", "postgres", "-c", sql)
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    public void Dispose()
    {
        // A killed server would leave its shared memory behind.
        using (process)
        {
            Run("pg_ctl", "stop", "--pgdata", folder, "--mode", "immediate");
        }

        Directory.Delete(folder, recursive: true);
    }

    private static string FindProgramFolder()
    {
        var versions = Directory.Exists(DebianVersions) ? Directory.GetDirectories(DebianVersions) : [];
        var folders = versions.OrderDescending().Select(version => Path.Combine(version, "bin"));
        return Path.GetDirectoryName(OutsideProgram.Require("initdb", [.. folders]))!;
    }

    private ProcessStartInfo Command(string program, string[] arguments) =>
        new(Path.Combine(programs, program), arguments)
        {
            WorkingDirectory = Path.GetTempPath(),

            // PostgreSQL does not run as root.
            UserName = Environment.IsPrivilegedProcess && !OperatingSystem.IsWindows() ? "nobody" : null,
        };

    private string Run(string program, params string[] arguments)
    {
        var start = Command(program, arguments);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var run = Process.Start(start)!;

        // These print far less than a pipe holds.
        if (!run.WaitForExit(TimeSpan.FromMinutes(2)))
        {
            run.Kill(entireProcessTree: true);
            run.WaitForExit();
        }

        return run.ExitCode == 0
            ? run.StandardOutput.ReadToEnd()
            : throw new InvalidOperationException($"{program} failed: {run.StandardError.ReadToEnd()}");
    }
}
