using System.Runtime.CompilerServices;

namespace ParallelTestSdk.Internal;

/// <summary>Checks the arguments that tests pass to the library.</summary>
internal static class Require
{
    private const int MaxNameLength = 1000;

    public static T NotNull<T>(T? value, string parameter)
        where T : class => value ?? throw new ArgumentNullException(parameter);

    public static string Name(string name)
    {
        NotNull(name, nameof(name));
        if (string.IsNullOrWhiteSpace(name) || name.Length > MaxNameLength)
        {
            throw new ArgumentException(
                $"A name must not be blank or longer than {MaxNameLength} characters.",
                nameof(name)
            );
        }

        return name;
    }

    /// <summary>
    /// Refuses an <c>async void</c> delegate. It would return at its first await, which would look like success.
    /// </summary>
    public static void Synchronous(Action action, string parameter, string asyncAlternative)
    {
        NotNull(action, parameter);
        if (action.Method.IsDefined(typeof(AsyncStateMachineAttribute), inherit: false))
        {
            throw NotAwaitedError(parameter, asyncAlternative);
        }
    }

    public static ArgumentException NotAwaitedError(string parameter, string asyncAlternative) =>
        new(
            "Nothing would await this delegate, so its failure would go unseen. "
                + $"Use {asyncAlternative} with 'async () => await ...'.",
            parameter
        );
}
