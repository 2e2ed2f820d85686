namespace ParallelTestSdk.Core.RedRuns;

/// <summary>What a failure's message suggests that the test shares with another process.</summary>
internal enum CollisionSign
{
    None,
    Port,
    File,
    Database,
}

/// <summary>Recognises the messages with which .NET, the systems and common databases report a collision.</summary>
internal static class CollisionSigns
{
    private const int MaxSearchedLength = 4000;

    private static readonly (CollisionSign Sign, string Text)[] Signs =
    [
        (CollisionSign.Port, "address already in use"),
        (CollisionSign.Port, "only one usage of each socket address"),
        (CollisionSign.Port, "AddressInUse"),
        (CollisionSign.Port, "AddressAlreadyInUse"),
        (CollisionSign.Port, "failed to bind"),
        (CollisionSign.Port, "failed to listen on prefix"),
        (CollisionSign.Port, "port is already allocated"),
        (CollisionSign.File, "used by another process"),
        (CollisionSign.File, "another process has locked"),
        (CollisionSign.File, "sharing violation"),
        (CollisionSign.File, "directory not empty"),
        (CollisionSign.File, "directory is not empty"),
        (CollisionSign.File, "database is locked"),
        (CollisionSign.File, "database table is locked"),
        // SQLite says these when another process has deleted its file.
        (CollisionSign.File, "attempt to write a readonly database"),
        (CollisionSign.File, "disk I/O error"),
        (CollisionSign.Database, "deadlock detected"),
        (CollisionSign.Database, "deadlock victim"),
        (CollisionSign.Database, "deadlock found"),
        (CollisionSign.Database, "lock wait timeout"),
        (CollisionSign.Database, "being accessed by other users"),
        (CollisionSign.Database, "because it is currently in use"),
        (CollisionSign.Database, "could not serialize access"),
        (CollisionSign.Database, "tuple concurrently"),
    ];

    public static CollisionSign In(string? message)
    {
        var start = message.AsSpan(0, Math.Min(message?.Length ?? 0, MaxSearchedLength));
        foreach (var (sign, text) in Signs)
        {
            if (start.Contains(text, StringComparison.OrdinalIgnoreCase))
            {
                return sign;
            }
        }

        return CollisionSign.None;
    }

    public static string Describe(CollisionSign sign) =>
        sign switch
        {
            CollisionSign.Port => "an address in use",
            CollisionSign.File => "a file that is locked or in use",
            _ => "a database that is locked or in use",
        };
}
