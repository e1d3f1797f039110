% Local functions of the update function, which holds those that it calls.

function z = normalpoint(h)
% The standard normal's point with the mass h below it. One Newton step mends erfcinv in a tail.
z = -sqrt(2)*erfcinv(2*h);
if isfinite(z) && h < 0.5
    z = z - (erfc(-z/sqrt(2))/2 - h)*sqrt(2*pi)*exp(z^2/2);
end
end

function z = betapoint(h, a, b)
% The point of Beta(a, b) with the mass h below it.
z = checked(@() betaincinv(h, a, b), @(z) betainc(z, a, b)/h - 1, 1);
end

function z = gammapoint(h, a, tail)
% The point of Gamma(a, 1) with the mass h in its 'lower' or 'upper' tail.
side = 1 - 2*strcmp(tail, 'upper');
z = checked(@() gammaincinv(h, a, tail), @(z) side*(gammamass(z, a, tail)/h - 1), ...
            a + 50*sqrt(a) + 1000);
end

function h = gammamass(z, a, tail)
% gammainc, but by its power series far in the lower tail, where Octave's loses all its digits.
h = gammainc(z, a, tail);
if strcmp(tail, 'lower') && h < 1e-4
    terms = cumprod(z./(a + (1:50 + ceil(10*sqrt(a)))));
    h = exp(a*log(z) - z - gammaln(a + 1))*(1 + sum(terms));
end
end

function z = checked(inverse, miss, top)
% Octave's inverses are wrong for some shapes, and far in a tail. So their answer is checked, and
% else the root of the rising function miss is found in (0, top) by halving on a log scale.
try
    z = inverse();
    if abs(miss(z)) < 1e-11
        return
    end
catch
end
bottom = realmin;
for step = 1:64
    z = sqrt(bottom)*sqrt(top);
    if miss(z) < 0
        bottom = z;
    else
        top = z;
    end
end
end
