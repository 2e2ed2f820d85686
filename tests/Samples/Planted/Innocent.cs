namespace Planted;

/// <summary>Forty classes that do no harm. By name, half run before the planted ones and half after.</summary>
public abstract class Innocent
{
    [Test]
    public void Works()
    {
        Probe.Test(this);
        Thread.Sleep(20);
    }
}

public class Basket01 : Innocent;

public class Basket02 : Innocent;

public class Basket03 : Innocent;

public class Basket04 : Innocent;

public class Basket05 : Innocent;

public class Basket06 : Innocent;

public class Basket07 : Innocent;

public class Basket08 : Innocent;

public class Basket09 : Innocent;

public class Basket10 : Innocent;

public class Basket11 : Innocent;

public class Basket12 : Innocent;

public class Basket13 : Innocent;

public class Basket14 : Innocent;

public class Basket15 : Innocent;

public class Basket16 : Innocent;

public class Basket17 : Innocent;

public class Basket18 : Innocent;

public class Basket19 : Innocent;

public class Basket20 : Innocent;

public class Search01 : Innocent;

public class Search02 : Innocent;

public class Search03 : Innocent;

public class Search04 : Innocent;

public class Search05 : Innocent;

public class Search06 : Innocent;

public class Search07 : Innocent;

public class Search08 : Innocent;

public class Search09 : Innocent;

public class Search10 : Innocent;

public class Search11 : Innocent;

public class Search12 : Innocent;

public class Search13 : Innocent;

public class Search14 : Innocent;

public class Search15 : Innocent;

public class Search16 : Innocent;

public class Search17 : Innocent;

public class Search18 : Innocent;

public class Search19 : Innocent;

public class Search20 : Innocent;
