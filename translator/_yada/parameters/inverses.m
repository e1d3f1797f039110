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
side = 1 - 2*(a <= b);
z = a/(a + b*exp(side*logodds(h, side, min(a, b), max(a, b))));
end

function z = gammapoint(h, a, tail)
% The point of Gamma(a, 1) with the mass h in its 'lower' or 'upper' tail.
% It is b times the odds of Beta(a, b), for a huge b.
z = a*exp(logodds(h, 1 - 2*strcmp(tail, 'lower'), a, 1e30*a));
end

function t = logodds(h, side, a, b)
% For Beta(a, b) with a <= b: the log odds, less log(a/b), with the mass h below (side -1) or
% above (side 1). Octave's own inverses are slow, and wrong for some shapes and far in a tail.
if h > 0.5
    h = 1 - h;
    side = -side;
end
% The log density of t, less that at its mode 0. It is concave, so Newton's method converges.
g = @(t) a*t - (a + b)*(log1p(a/(a + b)*expm1(min(t, 700))) + max(t - 700, 0));
% The nodes u and weights w integrate a falling function over (0, Inf).
k = -3.5:1/20:14;
u = exp(k - exp(-k));
w = (u.*(1 + exp(-k))/20)';
width = min(sqrt(1/a + 1/b), 1);
total = width*(exp(g(width*u)) + exp(g(-width*u)))*w;
depth = -log(max(h, 0));
t = side*log1p(width*sqrt(2*depth) + depth/a);
for step = 1:100*isfinite(t)
    here = g(t);
    scale = min(width, abs(t/here));
    ratio = scale*exp(g(t + (1 - 2*(t < 0))*scale*u) - here)*w;  % the outer mass over the density
    if (t < 0) ~= (side < 0)
        ratio = total*exp(-here) - ratio;
    end
    move = side*ratio*(here + log(ratio/total) + depth);
    t = t + move;
    if abs(move) < 1e-7*scale
        break
    end
end
end
