using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace ParallelTestSdk.Internal;

/// <summary>Where the library keeps its files.</summary>
internal static class Folders
{
    private const string ProcessPrefix = "ParallelTestSdk-process-";
    private const string InUse = "in-use";

    /// <summary>A file name for any text: the same on every system, and distinct where only the letter case differs.</summary>
    public static string FileName(string text)
    {
        var bytes = new byte[text.Length * sizeof(char)];
        Buffer.BlockCopy(text.ToCharArray(), 0, bytes, 0, bytes.Length);
#if NET
        var hash = SHA256.HashData(bytes);
#else
        using var algorithm = SHA256.Create();
        var hash = algorithm.ComputeHash(bytes);
#endif
        return hash.Take(16)
            .Aggregate(new StringBuilder(), (name, part) =>
                name.Append(part.ToString("x2", CultureInfo.InvariantCulture))
            )
            .ToString();
    }

    /// <summary>For processes that share a run id but were given no folder. None of them knows when to remove it.</summary>
    public static string ForRun(string temp, string runId) =>
        CreatePrivate(Path.Combine(temp, $"ParallelTestSdk-run-{FileName($"{Environment.UserName}/{runId}")}"));

    /// <summary>For a process that is a run by itself. It goes when the process ends, or else when a later one finds it.</summary>
    public static string ForProcess(string temp)
    {
        RemoveAbandoned(temp);
        var folder = CreatePrivate(Path.Combine(temp, ProcessPrefix + Guid.NewGuid().ToString("N")));
        var inUse = LockFile.TryTake(Path.Combine(folder, InUse));
        AppDomain.CurrentDomain.ProcessExit += Leave;

        // On .NET Framework tests run in a domain of their own, which ends before the process.
        AppDomain.CurrentDomain.DomainUnload += Leave;
        return folder;

        void Leave(object? sender, EventArgs arguments)
        {
            inUse?.Dispose();
            Tidy(() => Directory.Delete(folder, recursive: true));
        }
    }

    // VSTest kills a host that is slow to exit. The age spares a folder whose lock is about to be taken.
    private static void RemoveAbandoned(string temp) =>
        Tidy(() =>
        {
            foreach (var folder in new DirectoryInfo(temp).GetDirectories(ProcessPrefix + "*"))
            {
                Tidy(() =>
                {
                    if (
                        !folder.Attributes.HasFlag(FileAttributes.ReparsePoint)
                        && folder.LastWriteTimeUtc < DateTime.UtcNow.AddMinutes(-1)
                        && LockFile.TryTake(Path.Combine(folder.FullName, InUse)) is { } unused
                    )
                    {
                        unused.Dispose();
                        folder.Delete(recursive: true);
                    }
                });
            }
        });

    private static void Tidy(Action removal)
    {
        try
        {
            removal();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // What is in use or another user's stays, and fails no test.
        }
    }

    private static string CreatePrivate(string path)
    {
#if NET
        if (!OperatingSystem.IsWindows())
        {
            return Directory
                .CreateDirectory(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute)
                .FullName;
        }
#endif
        return Directory.CreateDirectory(path).FullName;
    }
}
