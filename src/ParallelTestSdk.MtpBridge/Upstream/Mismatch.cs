using System.Reflection;

namespace ParallelTestSdk.MtpBridge.Upstream;

/// <summary>Errors that mean that a library differs from the versions that the bridge knows.</summary>
internal static class Mismatch
{
    public static bool Is(Exception error) =>
        error
            is MissingUpstreamException
                or MemberAccessException
                or TypeLoadException
                or ReflectionTypeLoadException
                or FileNotFoundException
                or KeyNotFoundException
                or InvalidCastException
                or ArgumentException
                or AmbiguousMatchException
                or TargetException
                or TargetInvocationException
                or NullReferenceException;

    /// <summary>One line that says why the tests are not sharded.</summary>
    /// <param name="library">The library that was in use, for an error that names none.</param>
    public static string Describe(Exception error, Assembly library)
    {
        if (error is MissingUpstreamException)
        {
            return error.Message;
        }

        var cause = error is ReflectionTypeLoadException { LoaderExceptions: [{ } first, ..] } ? first : error;
        return Describe(cause.GetBaseException().Message.ReplaceLineEndings(" ").Trim(), library);
    }

    public static string Describe(string what, Assembly library) =>
        $"{NameAndVersion(library)} is built otherwise than this ParallelTestSdk knows ({what}); update both";

    public static string NameAndVersion(Assembly library)
    {
        var name = library.GetName();
        return $"{name.Name} {name.Version?.ToString(3)}";
    }
}
